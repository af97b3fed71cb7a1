// The one route from an extent to its stored block, wherever that lies: in the archive's file, in
// the part of a pipe that a segment holds, or in any copy of a base.
#pragma once

#include "archiver/archive/archive.h"

namespace harc {

// One for each thread.
class BlockReader {
 public:
  // Gets the stored block, and the extent as the archive that gave the block has it. Throws
  // Error::Kind::damaged if the block is bad, and may then be called again with another copy.
  using Use = std::function<void(const format::Extent& located, ByteView stored)>;

  explicit BlockReader(const Archive& archive) : archive_(&archive), bases_(archive.bases()) {}
  // For extents that all point into bases.
  explicit BlockReader(Bases& bases) : bases_(bases) {}

  // `segment` is the one that the extent came from. It is needed for a pipe, and saves calls on a
  // file. Throws the last damage if no copy is sound.
  void read(const format::Extent& extent, const Segment* segment, const Use& use);

 private:
  void read_from(const Archive& archive, const format::Extent& extent, const Use& use);
  std::optional<ByteView> read_ahead(const format::BlockRef& block, uint64_t segment_end);

  const Archive* archive_ = nullptr;
  Bases& bases_;
  Buffer stored_;
  bool reads_ahead_ = true;
  uint64_t last_block_end_ = 0;
  uint64_t ahead_offset_ = 0;
  Buffer ahead_;
};

}  // namespace harc
