#include "archiver/rollback/scope.h"

#include <algorithm>

#include "archiver/fs/io.h"
#include "archiver/fs/paths.h"
#include "core/base/error.h"

namespace harc {
namespace {

bool is_excluded_by(const PatternSet& patterns, std::string_view path, bool is_directory) {
  const Rule* const rule = patterns.last_match(path, is_directory);
  return rule != nullptr && !rule->negated;
}

const char* why_absence_proves_nothing(const format::Summary& summary,
                                       const format::Origin& origin) {
  if (!summary.totals) return "has lost its end";
  if (summary.unnamed_losses) return "has lost entries whose names are not known";
  if (origin.from_list || origin.no_recursion) return "was made from a list of names or a tar";
  return summary.stops ? nullptr : "does not record which folders were not entered";
}

}  // namespace

Scope::Scope(const format::Summary& summary, format::Origin origin, const Selection& selection,
             const std::string& name)
    : origin_(std::move(origin)), roots_(origin_.roots.begin(), origin_.roots.end()) {
  if (const char* why = why_absence_proves_nothing(summary, origin_))
    refuse("--delete cannot tell what was absent: " + name + " " + why);
  for (const format::Stop& stop : *summary.stops) stops_.insert(stop.path);
  for (const std::string& pattern : origin_.excludes)
    packed_without_.add(pattern, "the archive's exclusions");
  for (const std::string& path : selection.only) only_.push_back(format::normalize(path));
  for (const std::string& pattern : selection.exclude) spared_.add(pattern, "--exclude");
}

// The nearest source that is the path, or holds it.
std::optional<std::string_view> Scope::root_of(std::string_view path) const {
  while (!roots_.contains(path)) {
    if (path.empty()) return std::nullopt;
    path = format::parent_of(path);
  }
  return path;
}

bool Scope::was_listed(std::string_view folder) const {
  return root_of(folder) && !stops_.contains(folder);
}

bool Scope::is_selected(std::string_view path, bool is_directory) const {
  if (!only_.empty() && std::ranges::none_of(only_, [&](const std::string& only) {
        return format::is_at_or_below(path, only);
      }))
    return false;
  for (std::string_view above = path; !above.empty(); above = format::parent_of(above)) {
    if (is_excluded_by(spared_, above, is_directory || above != path)) return false;
  }
  return true;
}

bool Scope::may_go(std::string_view path, bool is_directory) const {
  if (stops_.contains(path) || !is_selected(path, is_directory)) return false;
  // pack's patterns are anchored at each source.
  const std::string_view root = root_of(format::parent_of(path)).value_or("");
  const std::string_view relative = path.substr(root.empty() ? 0 : root.size() + 1);
  return !is_excluded_by(packed_without_, relative, is_directory);
}

bool Scope::is_excluded_folder(const std::string& path_on_disk) const {
  return std::ranges::any_of(origin_.excluded_folders, [&](const std::string& excluded) {
    try {
      return real_path(excluded) == real_path(path_on_disk);
    } catch (const io::SystemError&) {
      return false;
    }
  });
}

}  // namespace harc
