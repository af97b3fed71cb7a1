// What the threads that pack one file have learnt of where its content comes from. All of it only
// says where to look, so a stale value costs some space and nothing else.
#pragma once

#include <deque>

#include "archiver/pack/delta/old_file.h"
#include "archiver/pack/earlier/earlier_archive.h"

namespace harc {

// Thread-safe.
class Ancestry {
 public:
  Ancestry(EarlierArchive& earlier, const Task& task) : earlier_(earlier), task_(task) {}

  // First what stood under the file's path, and then guesses, which are made when they are asked
  // for. Null past the last.
  OldFile* candidate(size_t number);

  std::atomic<OldFile*> related = nullptr;  // The candidate that has given a match.
  std::atomic<int64_t> drift = 0;           // The old offset of the last match, less its new one.
  std::atomic<uint32_t> misses = 0;         // Pieces since then that have found nothing.

 private:
  EarlierArchive& earlier_;
  const Task& task_;
  std::mutex mutex_;
  std::deque<OldFile> files_;
  std::optional<std::deque<std::string>> guesses_;
  bool has_begun_ = false;
};

}  // namespace harc
