// Inode numbers. A stored entry's number says in which page it stands and in which row, so there is
// a record for each page that was visited, and none for each entry.
#pragma once

#include <deque>
#include <shared_mutex>

#include "archiver/mount/node.h"

namespace harc::mount {

// Thread-safe. A number is good for as long as the mount lasts.
class Inodes {
 public:
  // The first number that is given out, and what FUSE calls the top of a mount.
  static constexpr uint64_t kTop = 1;

  // For the top of an archive, and for a folder that is only implied by what lies below it.
  uint64_t of_folder(ArchiveIndex& index, const std::string& path);
  uint64_t of_row(ArchiveIndex& index, const Place& place);
  // For an entry that belongs to no archive.
  uint64_t add(format::Entry entry);

  Node node(uint64_t inode) const;

 private:
  // A page, a folder or an entry of add().
  struct Record {
    ArchiveIndex* index = nullptr;
    format::Key key;
    std::shared_ptr<const format::Entry> entry;
  };

  mutable std::shared_mutex mutex_;
  std::deque<Record> records_;
  std::map<std::pair<ArchiveIndex*, uint64_t>, uint64_t> pages_;  // By the segment's offset.
  std::map<std::pair<ArchiveIndex*, std::string>, uint64_t> folders_;
};

// An entry that the mount makes up. It belongs to whoever mounted.
format::Entry made_up_entry(format::EntryType type, const std::optional<format::Time>& time);

}  // namespace harc::mount
