// Guesses which files of an earlier archive a new one was made from, by names, sizes and inode
// numbers. A wrong guess costs time and nothing else, since every match is proved.
#pragma once

#include <deque>

#include "archiver/archive/segment.h"
#include "archiver/fs/spilled_list.h"
#include "archiver/pack/task.h"

namespace harc {

// For one thread at a time.
class Predecessors {
 public:
  // Smaller files have too little to gain.
  static constexpr uint64_t kSmallestBytes = 16 << 10;

  explicit Predecessors(SegmentCursor& segments);

  // A few paths other than the task's own, the likeliest first.
  std::deque<std::string> guess(const Task& task);

 private:
  struct Clue {
    uint64_t key = 0;
    uint32_t rank = 0;  // Among those with one key, the nearest to the new file's is taken.
    uint32_t path = 0;

    auto operator<=>(const Clue&) const = default;
  };
  static std::vector<Clue> clues_for(const std::string& path, uint64_t size, uint64_t inode,
                                     int64_t mtime);

  std::deque<Clue> clues_;  // Sorted.
  SpilledList paths_;
};

}  // namespace harc
