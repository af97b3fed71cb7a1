#include "archiver/write/leftovers.h"

#include "archiver/fs/changes.h"
#include "archiver/fs/locks.h"
#include "archiver/fs/metadata.h"
#include "archiver/fs/partial_name.h"
#include "archiver/fs/paths.h"
#include "archiver/fs/remote.h"
#include "archiver/write/partial_file.h"

namespace harc {
namespace {

// Longer than a run stalls or verifies, and shorter than the wait for the next night's run.
constexpr int64_t kAbandonedSeconds = 12 * 3600;

struct Leftover {
  std::string path;
  io::File lock;
  off_t bytes = 0;
};

class Sweep {
 public:
  Sweep(const std::string& target, SweepTime time, const LeftoverReader& read)
      : stem_(partial_stem(target)), time_(time), read_(read) {}

  // Nothing if the file must stay.
  std::optional<Leftover> examine(const std::string& path) const {
    io::LockedFile locked = io::open_and_lock(path);
    if (locked.lock == io::Lock::held || locked.lock == io::Lock::failed) return std::nullopt;
    const int file = locked.file.get();
    const io::Stat status = io::stat(file);
    const bool is_old = status.st_mtime < current_time().seconds - kAbandonedSeconds;
    const bool remote = is_remote(file);
    const bool lock_is_proof =
        locked.lock == io::Lock::taken && (!remote || was_written_from_here(path));
    if (!lock_is_proof && !is_old) return std::nullopt;

    // To the reader, an end that cannot be read just now would look like none.
    std::array<uint8_t, 1> last{};
    if (status.st_size != 0) io::read_at(file, static_cast<uint64_t>(status.st_size) - 1, last);
    const std::optional<LeftoverContent> content =
        read_ ? read_(io::duplicate(file), path) : std::nullopt;
    const bool is_ours = file_name_of(path).starts_with(stem_) ||
                         (content ? content->is_same_series : read_ && status.st_size == 0);
    if (!is_ours) return std::nullopt;

    // On a remote file system, a whole file is closed and unlocked before it is verified.
    const bool may_be_whole = content ? content->is_whole : !read_;
    if (may_be_whole && remote && !is_old) return std::nullopt;
    if (may_be_whole && !is_replaced(path, is_old)) return std::nullopt;
    return Leftover{path, std::move(locked.file), status.st_size};
  }

 private:
  // Whether a whole file is not the only one: its own name is taken, or a newer one has been
  // published and its owner has had time to fetch it.
  bool is_replaced(const std::string& path, bool is_old) const {
    const std::string own_target = path.substr(0, path.rfind(kPartialInfix));
    return io::stat_at(AT_FDCWD, own_target.c_str()) ||
           (is_old && time_ == SweepTime::after_publishing);
  }

  std::string stem_;
  SweepTime time_;
  const LeftoverReader& read_;
};

}  // namespace

void sweep_leftovers(const std::string& target, SweepTime time, const LeftoverReader& read) {
  try {
    const Sweep sweep(target, time, read);
    std::optional<Leftover> largest;
    for (const std::string& path : files_in(folder_of(target))) {
      if (!is_partial_name(path)) continue;
      std::optional<Leftover> leftover = sweep.examine(path);
      if (leftover && time == SweepTime::before_writing &&
          (!largest || leftover->bytes > largest->bytes)) {
        largest.swap(leftover);
      }
      if (leftover) io::remove(AT_FDCWD, leftover->path.c_str());
    }
  } catch (const io::SystemError&) {
    return;
  }
}

}  // namespace harc
