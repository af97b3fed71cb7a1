// Makes this process see a tree as through NFS or FUSE: without file handles, with inode numbers
// that prove little, and with a clock that gives all that is written in one night the same ctime.
#pragma once

#include <thread>

#include "archiver/fs/metadata.h"
#include "tests/support/scoped_hook.h"

namespace harc::test {

enum class InodeNumbers {
  afresh,    // Handed out in the order of the calls, anew each night.
  repeated,  // The same for every file, as if each had a subvolume of its own.
};

class FileSystemModel {
 public:
  FileSystemModel(std::string tree, InodeNumbers numbers)
      : tree_(std::move(tree)), numbers_(numbers) {}

  // Ends the night's edits, and runs `work` with the time for its archive.
  void run_night(const std::function<void(format::Time)>& work) {
    night_ends_.push_back(current_time());
    handed_out_.clear();
    for (timespec tick{}; time_of(tick) <= night_ends_.back(); std::this_thread::yield())
      ::clock_gettime(CLOCK_REALTIME_COARSE, &tick);
    const std::function<void(io::Stat&)> rewrite = [&](io::Stat& status) { disguise(status); };
    const ScopedHook hook([&](io::Call call, int descriptor, std::string_view name) -> io::Fault {
      if (call != io::Call::identify && call != io::Call::stat) return {};
      if (!hooked_path(descriptor, name).starts_with(tree_)) return {};
      return call == io::Call::stat ? io::Fault{.rewrite = &rewrite} : io::Fault{EOPNOTSUPP};
    });
    work({kFirstNight + std::ssize(night_ends_) - 1, 500'000'000});
  }

 private:
  static constexpr int64_t kFirstNight = 1'000'000'000;

  void disguise(io::Stat& status) {
    const std::lock_guard lock(mutex_);
    const auto night = std::ranges::lower_bound(night_ends_, time_of(status.st_ctim));
    status.st_ctim = {kFirstNight + (night - night_ends_.begin()), 123'456'789};
    const ino_t fresh = handed_out_.try_emplace(status.st_ino, handed_out_.size()).first->second;
    status.st_ino = numbers_ == InodeNumbers::afresh ? fresh : 257;
  }

  std::string tree_;
  InodeNumbers numbers_;
  std::vector<format::Time> night_ends_;
  std::mutex mutex_;
  std::map<ino_t, ino_t> handed_out_;
};

}  // namespace harc::test
