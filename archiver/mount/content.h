// The bytes and the holes of a mount's regular files.
#pragma once

#include "archiver/archive/shared_cache.h"
#include "archiver/mount/node.h"
#include "archiver/read/file_range.h"

namespace harc::mount {

// Thread-safe. Damage throws Error.
class ContentReader {
 public:
  explicit ContentReader(size_t threads) : readers_(threads) {}

  // Replaces `into`. It gets fewer bytes only at the end of the file, since the kernel takes a
  // short read to mean that.
  void read(const Node& file, uint64_t offset, size_t count, Buffer& into);

 private:
  void append(const Node& file, const Stretch& stretch, uint64_t offset, Buffer& into);
  void decode(const Node& file, const Stretch& stretch, Buffer& into);

  Pool<PieceReader> readers_;
  // By inode and offset. The kernel asks for a piece in several parts, and keeps those itself.
  SharedCache<std::pair<uint64_t, uint64_t>, Buffer> pieces_{size_t{32} << 20};
};

// The first offset from `offset` on that is data, or that is not. The file's end counts as a hole.
// Nothing if there is none, as for lseek's ENXIO.
std::optional<uint64_t> seek_in(const Node& file, uint64_t offset, bool for_data);

// What the file would take on a disk, in units of 512 bytes.
uint64_t blocks_of(const Node& file, uint64_t size);

}  // namespace harc::mount
