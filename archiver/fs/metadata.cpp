#include "archiver/fs/metadata.h"

#include <sys/sysmacros.h>

#include <algorithm>
#include <ctime>

namespace harc {
namespace {

// In the order of format::EntryType.
constexpr std::array<mode_t, format::kEntryTypeNames.size()> kTypeBits{
    S_IFREG, S_IFDIR, S_IFLNK, S_IFIFO, S_IFSOCK, S_IFCHR, S_IFBLK};

}  // namespace

format::Time current_time() {
  timespec now{};
  ::clock_gettime(CLOCK_REALTIME, &now);
  return time_of(now);
}

format::EntryType type_of(const io::Stat& status) {
  const auto* found = std::ranges::find(kTypeBits, status.st_mode & S_IFMT);
  if (found == kTypeBits.end()) throw io::SystemError(ENOTSUP, "store this type of file");
  return static_cast<format::EntryType>(found - kTypeBits.begin());
}

mode_t type_bits(format::EntryType type) {
  return kTypeBits[static_cast<size_t>(type)];
}

void describe(const io::Stat& status, format::Entry& entry) {
  entry.type = type_of(status);
  entry.mode = status.st_mode & ALLPERMS;
  entry.uid = status.st_uid;
  entry.gid = status.st_gid;
  entry.mtime = time_of(status.st_mtim);
  entry.size = S_ISREG(status.st_mode) ? static_cast<uint64_t>(status.st_size) : 0;
  entry.device_major = entry.is_device() ? major(status.st_rdev) : 0;
  entry.device_minor = entry.is_device() ? minor(status.st_rdev) : 0;
}

}  // namespace harc
