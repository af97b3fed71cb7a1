#include "archiver/tar/import/tar_tree.h"

#include <algorithm>
#include <numeric>

#include "archiver/scan/entry_row.h"
#include "core/base/escape.h"
#include "core/format/path.h"

namespace harc::tar {

TarTree::TarTree(const Shelf& shelf) : shelf_(shelf), names_(shelf.members().size()) {
  const auto path_of = [&](size_t member) { return shelf.path_of(member); };
  std::iota(names_.begin(), names_.end(), 0);
  std::ranges::stable_sort(names_, format::PathOrder{}, path_of);
  resolve_links();

  size_t kept = 0;
  for (size_t i = 0; i < names_.size(); ++i) {
    const size_t member = names_[i];
    const bool is_last = i + 1 == names_.size();
    if (!is_last && path_of(names_[i + 1]) == path_of(member)) continue;
    if (!is_last && !shelf.members()[member].is_directory &&
        format::is_below(path_of(names_[i + 1]), path_of(member)))
      throw_bad_tar(quote(path_of(names_[i + 1])) + " lies below " + quote(path_of(member)) +
                    ", which is no folder");
    names_[kept++] = member;
    const auto group = groups_.find(origin_of(member));
    if (group != groups_.end() && group->second.names++ == 0) group->second.leader = member;
  }
  names_.resize(kept);
}

// While `names_` still has every member, sorted by path and then by age.
void TarTree::resolve_links() {
  for (size_t link = 0; link < shelf_.members().size(); ++link) {
    if (!shelf_.members()[link].is_link) continue;
    const format::Entry row = shelf_.row_of(link);
    const auto after = std::ranges::partition_point(names_, [&](size_t member) {
      const std::strong_ordering order = format::compare_paths(shelf_.path_of(member), row.leader);
      return std::is_lt(order) || (std::is_eq(order) && member < link);
    });
    if (after == names_.begin() || shelf_.path_of(after[-1]) != row.leader) continue;
    const size_t origin = origin_of(after[-1]);
    if (shelf_.members()[origin].is_link || shelf_.members()[origin].is_directory) continue;
    origins_[link] = origin;
    groups_.try_emplace(origin);
    if (row.size != 0) rewrites_[origin] = link;
  }
}

size_t TarTree::origin_of(size_t member) const {
  const auto found = origins_.find(member);
  return found == origins_.end() ? member : found->second;
}

size_t TarTree::content_of(size_t origin) const {
  const auto found = rewrites_.find(origin);
  return found == rewrites_.end() ? origin : found->second;
}

format::Entry TarTree::at(size_t index) const {
  const size_t member = names_[index];
  const size_t origin = origin_of(member);
  format::Entry row = shelf_.row_of(content_of(origin));
  row.path = shelf_.path_of(member);
  const std::string target = std::exchange(row.leader, {});
  if (shelf_.members()[origin].is_link && row.size == 0)
    mark_absent(row, format::Status::unreadable,
                "it is a hard link to " + quote(target.substr(0, 200)) +
                    ", which the tar does not hold before it");

  const auto group = groups_.find(origin);
  if (group == groups_.end() || group->second.names == 1) return row;
  row.leads_group = group->second.leader == member;
  if (!row.leads_group) row.leader = shelf_.path_of(group->second.leader);
  if (!row.leads_group && row.type == format::EntryType::file) row.attributes.clear();
  return row;
}

size_t TarTree::member_for(std::string_view path) const {
  return content_of(origin_of(*std::ranges::lower_bound(
      names_, path, format::PathOrder{}, [&](size_t member) { return shelf_.path_of(member); })));
}

}  // namespace harc::tar
