// Hard links. The planner takes the first name of an inode for the leader of its group, before
// anything is read. If that name then fails, the committer makes the next one the leader.
#pragma once

#include <map>

#include "archiver/fs/spilled_list.h"
#include "archiver/pack/batch.h"

namespace harc {

// For the planner. Two names are linked only if their file handles or else their bytes prove it
// harmless, since a link that is wrong gives one file the content of another.
class LinkFinder {
 public:
  explicit LinkFinder(std::string scratch_directory = {})
      : leaders_(std::move(scratch_directory)) {}

  // Walks the sources once, so that links outside them make no difference to the archive.
  void count_links_in(const Sources& sources);
  void assign(Task& task);

 private:
  struct Group {
    const Start* start = nullptr;
    size_t leader = 0;  // In `leaders_`: its handle, and then its path.
    size_t handle_bytes = 0;
    nlink_t names_left = 0;
    uint64_t version = 0;
  };

  std::optional<std::string> join_group(Found& found);

  SpilledList leaders_;  // A group with links outside the sources stays open to the end.
  std::multimap<io::FileId, Group> groups_;  // Different files can have the same numbers.
  std::optional<std::map<io::FileId, nlink_t>> counted_;
};

// For the committer.
class LeaderRepair {
 public:
  // Whether a batch of small entries has a failed leader, or a link to one.
  bool is_needed_for(const Batch& batch) const;
  void note(const Task& task, const format::Entry& last_row);
  void reassign(Task& task);

 private:
  std::map<std::string, std::string> successors_;  // Empty until one is found.
};

}  // namespace harc
