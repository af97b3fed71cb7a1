#include "archiver/pack/source_file.h"

#include <ctime>

#include "archiver/fs/attributes.h"
#include "archiver/fs/holes.h"
#include "archiver/fs/metadata.h"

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

Entry row_of(const Task& task) {
  const Found& found = task.found;
  Entry row{.path = found.path, .status = found.status, .note = found.note};
  if (!found.is_present()) {
    if (S_ISDIR(found.stat.st_mode)) row.type = format::EntryType::directory;
    return row;
  }
  row.leads_group = task.leads_group;
  row.leader = task.leader;
  try {
    describe(found.stat, row);
  } catch (const io::SystemError& error) {
    mark_absent(row, error);
  }
  return row;
}

void mark_absent(Entry& row, Status status, std::string note) {
  row = {.path = std::move(row.path), .type = row.type, .status = status, .note = std::move(note)};
}

void mark_absent(Entry& row, const io::SystemError& error) {
  const Status status = status_after(error);
  mark_absent(row, status,
              status == Status::vanished ? "it vanished, or changed its type" : error.what());
}

void mark(Entry& row, Status status, std::string_view note) {
  if (note.empty() || status <= row.status) return;
  row.status = status;
  row.note = note;
  row.stamp.reset();
}

SourceFile::SourceFile(const PackContext& context, const Task& task, SourceCursor& cursor,
                       Entry& row)
    : content_(cursor.directory_of(task.found), task.found.name()) {
  const io::Stat& opened = content_.status();
  describe(opened, row);
  sparse_ = context.options.reproducible || looks_sparse(opened);
  unchanged_ = task.is_unchanged() && is_same_version(opened, task.found.stat);
  if (io::id_of(opened) != io::id_of(task.found.stat)) row.leads_group = false;
  if (!context.options.reproducible && row.status == Status::ok && has_own_ctime(opened) &&
      has_settled(time_of(opened.st_ctim), context.started)) {
    row.stamp = stamp_of(opened);
  }
  mark(row, Status::incomplete, read_attributes({descriptor()}, row.attributes));
  if (content_.size() == row.size) return;
  row.size = content_.size();
  row.stamp.reset();
}

void SourceFile::read(uint64_t offset, size_t length, Buffer& into) {
  if (content_.read(offset, length, into)) goes_on_ = true;
}

void SourceFile::confirm(Entry& row) const {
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
