#include "archiver/rollback/rollback.h"

#include <algorithm>

#include "archiver/archive/archive.h"
#include "archiver/fs/changes.h"
#include "archiver/read/row_cursor.h"
#include "archiver/rollback/deleter.h"
#include "core/base/escape.h"
#include "core/format/wire.h"

namespace harc {
namespace {

// The one stored folder that --strip-components turns into the destination.
std::string stripped_prefix(const std::shared_ptr<const Archive>& archive,
                            const UnpackOptions& options) {
  if (options.strip_components == 0) return {};
  Report unheard;
  RowCursor cursor(archive, CheckLevel::quick, unheard);
  std::optional<std::string> prefix;
  while (const std::optional<Row> row = cursor.next()) {
    const std::string& path = row->entry->path;
    const auto is_named = [&](const std::string& only) {
      return format::is_at_or_below(path, format::normalize(only));
    };
    if (!options.selection.only.empty() && std::ranges::none_of(options.selection.only, is_named))
      continue;
    size_t end = 0;
    for (size_t names = 0; names < options.strip_components && end != std::string::npos; ++names)
      end = path.find('/', end + 1);
    if (end == std::string::npos) continue;
    if (!prefix) prefix = path.substr(0, end);
    if (std::string_view(path).substr(0, end) != *prefix)
      refuse("--delete cannot tell what was absent where --strip-components merges folders");
  }
  if (!prefix) refuse("--strip-components leaves nothing of any path");
  return *prefix;
}

// A folder is cleaned once all its names have passed.
void delete_absent(RowCursor& cursor, const Scope& scope, const std::string& prefix,
                   Deleter& deleter, const Report& damage) {
  struct Folder {
    std::string path;
    std::vector<std::string> names;
  };
  std::vector<Folder> open;
  const auto close_last = [&] {
    // The archive was sound a moment ago, but a lost page must never pass for absent names.
    if (damage.outcome() >= Outcome::damaged)
      format::throw_damaged("the archive's index can no longer be read, so the deleting stopped");
    if (scope.is_selected(open.back().path, true))
      deleter.clean(open.back().path, open.back().names);
    open.pop_back();
  };
  while (const std::optional<Row> row = cursor.next()) {
    const format::Entry& entry = *row->entry;
    if (entry.start != 0) continue;
    while (!open.empty() && !format::is_below(entry.path, open.back().path)) close_last();
    if (!open.empty()) {
      // A source below it need not have its parents stored.
      const std::string_view rest =
          std::string_view(entry.path)
              .substr(open.back().path.empty() ? 0 : open.back().path.size() + 1);
      const std::string_view name = rest.substr(0, rest.find('/'));
      if (open.back().names.empty() || open.back().names.back() != name)
        open.back().names.emplace_back(name);
    }
    if (entry.is_directory() && entry.status == format::Status::ok &&
        format::is_at_or_below(entry.path, prefix) && scope.was_listed(entry.path))
      open.push_back({entry.path});
  }
  while (!open.empty()) close_last();
}

}  // namespace

RollbackResult roll_back(const UnpackOptions& options, Report& report,
                         const DeletionVisitor& visit) {
  if (!options.selection.include.empty())
    throw Error(Error::Kind::usage,
                "--delete goes with --only and --exclude, but not with --include");
  const std::shared_ptr<const Archive> archive = open_seekable_archive(options.read, report);
  Report damage;
  RowCursor cursor(archive, CheckLevel::quick, damage);
  const Scope scope(archive->summary(), cursor.origin(), options.selection,
                    input_name(options.read.archive));
  const std::string prefix = stripped_prefix(archive, options);

  std::vector<std::string> obstructed;
  UnpackOptions first = options;
  first.on_folder_in_the_way = [&](const std::string& path) { obstructed.push_back(path); };
  first.clears_folder_attributes = true;
  RollbackResult result{unpack(archive, first, report)};
  if (io::is_missing(options.destination)) return result;
  const auto deleter_for = [&](const UnpackOptions& how, Report& to, const DeletionVisitor& tell) {
    return io::or_fail("cannot delete in " + quote(options.destination), [&] {
      return Deleter(how, prefix, scope, archive->file().status(), to, tell);
    });
  };

  // A folder that is in the way goes only if all of it can, and all else is restored.
  first.dry_run = true;
  Report unheard;
  const DeletionVisitor ignore = [](const std::string& /*path*/) {};
  for (const std::string& path : obstructed) {
    if (report.outcome() != Outcome::done ||
        !deleter_for(first, unheard, ignore).clear_way_for(path))
      report.problem(ProblemKind::conflict, path,
                     "a folder is in its place, and not all of that may be deleted");
  }
  if (report.outcome() != Outcome::done) {
    report.problem(ProblemKind::notice, "",
                   "nothing was deleted, since not everything was restored");
    return result;
  }

  Deleter deleter = deleter_for(options, report, visit);
  for (const std::string& path : obstructed) deleter.clear_way_for(path);
  if (!obstructed.empty() && !options.dry_run) result.restored = unpack(archive, options, report);
  if (report.outcome() == Outcome::done) delete_absent(cursor, scope, prefix, deleter, damage);
  result.deleted = deleter.deleted();
  return result;
}

}  // namespace harc
