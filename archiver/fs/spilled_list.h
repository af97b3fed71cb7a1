// Byte strings put aside by number, at a cost of eight bytes of memory each. What a run must
// remember of every directory or hard link goes here, so that a tree of any size fits.
#pragma once

#include <deque>

#include "archiver/fs/spool.h"

namespace harc {

// For one thread at a time. Failures end the run.
class SpilledList {
 public:
  // What does not fit in memory goes to a file without a name, in `directory` if that works.
  explicit SpilledList(std::string directory = {}) : spool_(std::move(directory)) {}

  size_t size() const { return ends_.size(); }

  size_t add(ByteView bytes) {
    spool_.append(bytes);
    ends_.push_back(spool_.size());
    return ends_.size() - 1;
  }

  // Valid until the next call.
  ByteView at(size_t number) {
    const uint64_t start = number == 0 ? 0 : ends_[number - 1];
    spool_.read(start, ends_[number] - start, fetched_);
    return fetched_.view();
  }

 private:
  Spool spool_;
  std::deque<uint64_t> ends_;
  Buffer fetched_;
};

}  // namespace harc
