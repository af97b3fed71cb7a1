// The first name of an inode is made its group's leader before anything is read. If that name then
// fails, the committer makes the next one the leader.
#pragma once

#include <map>

#include "archiver/pack/stages/batch.h"

namespace harc {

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
