// Turns an extent into checked bytes: fetch its block, check and decode that, add the parts
// from bases, put the gaps back, and check the piece's hash.
#pragma once

#include "archiver/archive/parts_reader.h"
#include "archiver/run/tool_pool.h"

namespace harc {

using Decoders = ToolPool<format::BlockDecoder>;

// One for each thread. A result is valid until the next call, and has slack behind it. Damage
// throws Error::Kind::damaged.
class PieceReader {
 public:
  // Where there are more readers than the run may use CPUs, they take turns at some `decoders`.
  explicit PieceReader(const Archive& archive, Decoders* decoders = nullptr)
      : bases_(archive.bases()), blocks_(archive), decoders_(decoders) {}
  // For extents that all point into bases.
  explicit PieceReader(Bases& bases) : bases_(bases), blocks_(bases) {}

  // For a data extent. `segment` is as for BlockReader::read().
  ByteView read(const format::Extent& extent, const Segment* segment = nullptr);

  // Checks what an extent has in the archive itself, and needs no base.
  void check_own_block(const format::Extent& extent, const Segment* segment);
  void check_own_checksum(const format::Extent& extent, const Segment* segment);

  // The two halves of read(), for whoever wants the stored block too. Not for a piece in parts.
  BlockReader& blocks() { return blocks_; }
  ByteView decode(const format::Extent& extent, ByteView stored);

 private:
  struct SharedBlock {
    format::BlockRef address;
    Buffer bytes;
  };

  // The piece, if its block is a shared one that was decoded lately.
  std::optional<ByteView> cached_piece(const format::Extent& extent);
  ByteView decode_block(const format::Extent& extent, ByteView stored);
  std::optional<ByteView> checked_piece(const format::Extent& extent, ByteView block);

  Bases& bases_;
  BlockReader blocks_;
  std::optional<PartsReader> parts_;
  Decoders* decoders_ = nullptr;
  format::BlockDecoder own_decoder_{default_kernel()};
  format::BlockRef last_checked_;
  Buffer block_;
  Buffer with_gaps_;
  // The most recent first. An increment's neighbouring files come from the solid blocks of a few
  // different nights.
  std::array<SharedBlock, 4> shared_;
};

}  // namespace harc
