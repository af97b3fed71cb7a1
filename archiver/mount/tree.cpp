#include "archiver/mount/tree.h"

#include <sys/sysmacros.h>

#include "archiver/fs/metadata.h"
#include "archiver/mount/content.h"
#include "archiver/mount/nights.h"
#include "core/base/escape.h"
#include "core/format/wire.h"

namespace harc::mount {
namespace {

using format::Entry;
using format::EntryType;

// No name is less than this one. After a path, it makes a key past all that lies below the path.
constexpr const char* kLeastName = "\x01";
constexpr const char* kLostEntries = "entries are missing from the archive here";

Row last_row_of(ArchiveIndex& index, const Row& first) {
  return first.entry->continues ? index.row_at(first.entry->path, UINT64_MAX) : first;
}

// The path of the folder's own entry on the way to `path`.
std::string child_towards(const std::string& folder, const std::string& path) {
  return path.substr(0, path.find('/', folder.size() + 1));
}

timespec as_timespec(const format::Time& time) {
  return {time.seconds, time.nanoseconds};
}

}  // namespace

Tree::Tree(const ReadOptions& options, Report& report) {
  io::or_fail("cannot read " + input_name(options.archive), [&] {
    const std::optional<io::Stat> status = io::stat_at(AT_FDCWD, options.archive.c_str(), 0);
    if (status && S_ISDIR(status->st_mode)) {
      add_nights(options, report);
    } else {
      add_archive(options, report);
    }
  });
}

void Tree::add_archive(const ReadOptions& options, Report& report) {
  const std::shared_ptr<const Archive> archive = open_archive(options, report);
  if (!archive->is_seekable())
    refuse(input_name(options.archive) + " is not a regular file, so it cannot be mounted");
  const format::Summary& summary = archive->summary();
  for (uint32_t number = 1; number <= summary.bases.size(); ++number) {
    if (summary.needs(summary.bases[number - 1]) && !archive->bases().is_whole(number))
      report.problem(ProblemKind::missing_base, "", archive->bases().missing_message(number));
  }
  if (summary.has_omissions())
    report.problem(ProblemKind::notice, "", "the archive lacks some entries; 'harc list' says why");
  inodes_.of_folder(archives_.emplace_back(archive, caches_, report), "");
}

void Tree::add_nights(const ReadOptions& options, Report& report) {
  std::vector<ArchiveInFolder> archives = archives_in(options.archive, options.keys);
  warn_of_broken_nights(options, archives, report);
  const Nights nights = name_nights(std::move(archives));
  if (nights.archives.empty()) refuse(quote(options.archive) + " holds no archive");
  const std::string& latest = nights.links.at("latest");
  const std::optional<format::Time> time = nights.archives.at(latest).summary.time;
  inodes_.add(made_up_entry(EntryType::directory, time));
  for (const auto& [name, archive] : nights.archives) {
    ReadOptions night = options;
    night.archive = archive.path;
    ArchiveIndex& index = archives_.emplace_back(night, archive.summary, caches_, report);
    nights_[name] = inodes_.of_folder(index, "");
    // A missing key should show now, and not as an I/O error later.
    if (name == latest) index.find({});
  }
  for (const auto& [name, target] : nights.links) {
    Entry link = made_up_entry(EntryType::symlink, time);
    link.target = target;
    nights_[name] = inodes_.add(std::move(link));
  }
}

std::optional<Node> Tree::child(const Node& folder, const std::string& name) {
  if (folder.index == nullptr) {
    const auto night = nights_.find(name);
    return night == nights_.end() ? std::nullopt : std::optional(node(night->second));
  }
  ArchiveIndex& index = *folder.index;
  const std::string path = format::join(folder.entry().path, name);
  Place place = index.find({path});
  if (place && place.entry().path == path) {
    if (std::optional<Node> stored = stored_node(index, place)) return stored;
    place = index.find({format::join(path, kLeastName)});
  }
  if (place && format::is_below(place.entry().path, path))
    return node(inodes_.of_folder(index, path));
  if (place.follows_gap) format::throw_damaged(kLostEntries);
  return std::nullopt;
}

std::optional<Node> Tree::stored_node(ArchiveIndex& index, const Place& place) {
  const Row first = place.row();
  const Row last = last_row_of(index, first);
  if (last.entry->status == format::Status::vanished) return std::nullopt;
  // To hide it would let a copy of the mount pass for complete.
  if (!last.entry->is_present()) refuse("the archive lacks it: " + escape(last.entry->note));
  if (first.entry->start != 0) format::throw_damaged("its start is missing from the archive");
  if (first.entry->leader.empty()) return Node{inodes_.of_row(index, place), &index, first};

  const Place leader = index.find({first.entry->leader});
  if (leader && leader.entry().path == first.entry->leader && leader.entry().leads_group &&
      leader.entry().type == first.entry->type) {
    if (std::optional<Node> stored = stored_node(index, leader)) return stored;
  }
  if (follows_leader(*first.entry)) format::throw_damaged(std::string(kLeaderLost));
  return Node{inodes_.of_row(index, place), &index, first};
}

void Tree::list(const Node& folder, uint64_t bookmark, const Visit& visit) {
  if (folder.index == nullptr) {
    uint64_t position = kStart;
    for (const auto& [name, inode] : nights_) {
      if (++position > bookmark && !visit(name, position)) return;
    }
    return;
  }
  // A bookmark is twice the inode number of a row at or below the name, and odd after a gap.
  const std::string& path = folder.entry().path;
  const bool resumes = bookmark > kStart;
  bool met_gap = resumes && bookmark % 2 != 0;
  std::string key = resumes ? child_towards(path, node(bookmark / 2).entry().path) + kLeastName
                            : format::join(path, kLeastName);
  while (true) {
    const Place place = folder.index->find({key});
    met_gap = met_gap || place.follows_gap;
    if (!place || !format::is_below(place.entry().path, path)) break;
    key = child_towards(path, place.entry().path);
    const uint64_t next = 2 * inodes_.of_row(*folder.index, place) + (met_gap ? 1 : 0);
    if (!visit(std::string(format::name_of(key)), next)) return;
    key += kLeastName;
  }
  if (met_gap) format::throw_damaged(kLostEntries);
}

format::Totals Tree::totals() const {
  format::Totals sum;
  for (const ArchiveIndex& index : archives_) {
    const format::Totals totals = index.summary().totals.value_or(format::Totals{});
    sum.entries += totals.entries;
    sum.bytes += totals.bytes;
  }
  return sum;
}

io::Stat status_of(const Node& node) {
  const Entry& entry = node.entry();
  io::Stat status{};
  status.st_ino = node.inode;
  status.st_mode = type_bits(entry.type) | entry.mode;
  // To find and its like, 1 says of a folder that the count of its subfolders is not known.
  status.st_nlink = entry.leads_group ? node.index->count_links(entry.path) : 1;
  status.st_uid = entry.uid;
  status.st_gid = entry.gid;
  status.st_rdev = makedev(entry.device_major, entry.device_minor);
  status.st_size = static_cast<off_t>(entry.target.size());
  status.st_atim = status.st_ctim = status.st_mtim = as_timespec(entry.mtime);
  if (entry.type != EntryType::file) return status;

  const Row last = last_row_of(*node.index, node.row);
  status.st_size = static_cast<off_t>(last.entry->size);
  status.st_blocks = static_cast<blkcnt_t>(blocks_of(node, last.entry->size));
  // A backup of the mount must be able to tell two nights' versions of a file apart.
  const format::Time archived = node.index->summary().time.value_or(current_time());
  status.st_ctim = as_timespec(last.entry->stamp ? last.entry->stamp->ctime : archived);
  return status;
}

}  // namespace harc::mount
