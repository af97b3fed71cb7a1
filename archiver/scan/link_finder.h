// Finds the hard-link groups among walked entries. The first name of an inode leads its group.
#pragma once

#include <map>

#include "archiver/fs/spilled_list.h"
#include "archiver/scan/walked_entry.h"

namespace harc {

// Two names are linked only if their file handles or else their bytes prove it
// harmless, since a link that is wrong gives one file the content of another.
class LinkFinder {
 public:
  explicit LinkFinder(std::string scratch_directory = {})
      : leaders_(std::move(scratch_directory)) {}

  // Walks the sources once, so that links outside them make no difference to the archive.
  void count_links_in(const Sources& sources);
  void assign(WalkedEntry& found);

 private:
  struct Group {
    const SourceRoot* start = nullptr;
    size_t leader = 0;  // In `leaders_`: its handle, and then its path.
    size_t handle_bytes = 0;
    nlink_t names_left = 0;
    uint64_t version = 0;
  };

  std::optional<std::string> join_group(WalkedEntry& found);

  SpilledList leaders_;  // A group with links outside the sources stays open to the end.
  std::multimap<io::FileId, Group> groups_;  // Different files can have the same numbers.
  std::optional<std::map<io::FileId, nlink_t>> counted_;
};

}  // namespace harc
