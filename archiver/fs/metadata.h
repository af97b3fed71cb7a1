// Between what stat says and what an entry records.
#pragma once

#include <algorithm>

#include "archiver/fs/io.h"
#include "core/format/entry.h"

namespace harc {

// ext4 keeps 30 bits of nanoseconds, and the kernel passes on whatever a damaged inode holds.
inline format::Time time_of(const timespec& time) {
  return {time.tv_sec, std::min(static_cast<uint32_t>(time.tv_nsec), 999'999'999U)};
}

format::Time current_time();

format::EntryType type_of(const io::Stat& status);
mode_t type_bits(format::EntryType type);

// Sets the type, mode, owner, mtime, device numbers and a regular file's size.
void describe(const io::Stat& status, format::Entry& entry);

inline format::Stamp stamp_of(const io::Stat& status) {
  return {time_of(status.st_ctim), status.st_ino};
}

}  // namespace harc
