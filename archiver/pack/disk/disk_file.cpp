#include "archiver/pack/disk/disk_file.h"

#include <ctime>

#include "archiver/fs/attributes.h"
#include "archiver/fs/holes.h"
#include "archiver/fs/metadata.h"
#include "archiver/scan/entry_row.h"

namespace harc {
namespace {

using format::Entry;
using format::Status;
using format::Time;

bool is_same_version(const io::Stat& a, const io::Stat& b) {
  return io::id_of(a) == io::id_of(b) && a.st_size == b.st_size &&
         time_of(a.st_mtim) == time_of(b.st_mtim) && time_of(a.st_ctim) == time_of(b.st_ctim);
}

Time kernel_tick() {
  timespec now{};
  ::clock_gettime(CLOCK_REALTIME_COARSE, &now);
  return time_of(now);
}

// Whether any later write must give the file another ctime. Until the clock that stamps files has
// moved on, one would not, and the next run would take the file for unchanged.
bool has_settled(const Time& ctime, const Time& run_started) {
  // Whole hundredths suggest a file system with coarse times, down to FAT's two seconds.
  if (ctime.nanoseconds % 10'000'000 == 0) return ctime.seconds < kernel_tick().seconds - 2;
  // For a file written just before the run, the rest of one tick is worth waiting.
  constexpr int kMaxWaits = 20;
  constexpr timespec kWait{0, 1'000'000};
  for (int waits = 0; kernel_tick() <= ctime; ++waits) {
    if (ctime > run_started || waits == kMaxWaits) return false;
    ::nanosleep(&kWait, nullptr);
  }
  return true;
}

// Images such as squashfs repeat the mtime, which may be the same in every build of them.
bool has_own_ctime(const io::Stat& status) {
  return status.st_ctim.tv_nsec != 0 || time_of(status.st_ctim) != time_of(status.st_mtim);
}

}  // namespace

DiskFile::DiskFile(const Task& task, int directory, const std::optional<Time>& started, Entry& row)
    : content_(directory, task.found.name()) {
  const io::Stat& opened = content_.status();
  describe(opened, row);
  sparse_ = !started || looks_sparse(opened);
  unchanged_ = task.is_unchanged() && is_same_version(opened, task.found.stat);
  if (io::id_of(opened) != io::id_of(task.found.stat)) row.leads_group = false;
  if (started && row.status == Status::ok && has_own_ctime(opened) &&
      has_settled(time_of(opened.st_ctim), *started)) {
    row.stamp = stamp_of(opened);
  }
  mark(row, Status::incomplete, read_attributes({descriptor()}, row.attributes));
  if (content_.size() == row.size) return;
  row.size = content_.size();
  row.stamp.reset();
}

void DiskFile::read(uint64_t offset, size_t length, Buffer& into) {
  if (content_.read(offset, length, into)) goes_on_ = true;
}

uint64_t DiskFile::end_of_hole(uint64_t offset, uint64_t& size) {
  const std::optional<uint64_t> data = io::next_data(descriptor(), offset);
  try {
    // No more data is also what a file says that has shrunk, and its lost end is no hole.
    if (!data) size = std::clamp<uint64_t>(io::stat(descriptor()).st_size, offset, size);
  } catch (const io::SystemError&) {
    return offset;  // Reading will tell.
  }
  return std::min(data.value_or(size), size);
}

void DiskFile::confirm(Entry& row) const {
  try {
    if (!is_same_version(content_.status(), io::stat(descriptor()))) {
      mark(row, Status::changed, "it changed while it was read");
    } else if (goes_on_) {
      mark(row, Status::incomplete,
           "it holds more than the size that it gives, and only that much is stored");
    }
  } catch (const io::SystemError& error) {
    mark(row, Status::changed, error.what());
  }
}

}  // namespace harc
