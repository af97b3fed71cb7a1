#include "archiver/scan/link_finder.h"

#include "archiver/fs/attributes.h"
#include "archiver/fs/equal_entries.h"
#include "archiver/fs/identity.h"
#include "archiver/scan/walker.h"
#include "core/format/hash.h"

namespace harc {
namespace {

bool has_other_names(const WalkedEntry& found) {
  return found.is_present() && !S_ISDIR(found.stat.st_mode) && found.stat.st_nlink > 1;
}

// Not the ctime, which a new link changes.
uint64_t version_of(const io::Stat& status) {
  const std::array<int64_t, 4> facts{status.st_mode, status.st_size, status.st_mtim.tv_sec,
                                     status.st_mtim.tv_nsec};
  return format::checksum({reinterpret_cast<const uint8_t*>(facts.data()), sizeof facts}, 0);
}

// Whether a restore would give both names what they have now, if it linked them.
bool may_be_linked(const WalkedEntry& leader, const WalkedEntry& found) {
  try {
    SourceCursor first;
    SourceCursor second;
    const Inode inode{first.directory_of(leader), leader.name()};
    return io::look_alike(io::stat_at(inode.descriptor, inode.name).value_or(io::Stat{}),
                          found.stat) &&
           hold_the_same(inode, {second.directory_of(found), found.name()});
  } catch (const io::SystemError&) {
    return false;
  }
}

}  // namespace

void LinkFinder::count_links_in(const Sources& sources) {
  counted_.emplace();
  Report ignored;
  Walker walker(sources, ignored);
  while (const std::optional<WalkedEntry> found = walker.next()) {
    if (has_other_names(*found)) ++(*counted_)[io::id_of(found->stat)];
  }
}

void LinkFinder::assign(WalkedEntry& found) {
  if (!has_other_names(found)) return;
  const io::Stat& status = found.stat;
  const io::FileId id = io::id_of(status);
  const nlink_t names = counted_ ? (*counted_)[id] : status.st_nlink;
  if (names <= 1) return;
  if (std::optional<std::string> leader = join_group(found)) {
    found.leader = std::move(*leader);
    return;
  }
  found.leads_group = true;
  groups_.emplace(id, Group{found.start, leaders_.add(as_bytes(found.handle + found.path)),
                            found.handle.size(), names - 1, version_of(status)});
}

// Returns the group's leader.
std::optional<std::string> LinkFinder::join_group(WalkedEntry& found) {
  // Bounds the work where a file system gives very many files one number.
  constexpr int kMaxGroupsTried = 64;
  auto [first, next] = groups_.equal_range(io::id_of(found.stat));
  for (int tried = 0; next != first && tried < kMaxGroupsTried; ++tried) {
    Group& group = (--next)->second;
    const std::string_view record = as_text(leaders_.at(group.leader));
    const bool is_same_inode =
        !found.handle.empty() && found.handle == record.substr(0, group.handle_bytes);
    WalkedEntry leader{std::string(record.substr(group.handle_bytes)), group.start};
    if (group.version == version_of(found.stat)) {
      if (!is_same_inode && !may_be_linked(leader, found)) continue;
      if (--group.names_left == 0) groups_.erase(next);
      return std::move(leader.path);
    }
    if (!is_same_inode) continue;
    found.status = format::Status::changed;
    found.note = "it changed after an earlier link to it was read, so it is stored again";
    groups_.erase(next);
    break;
  }
  return std::nullopt;
}

}  // namespace harc
