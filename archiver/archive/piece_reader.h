// Turns an extent into checked bytes: fetch its block, check and decode that, put the gaps back,
// and check the piece's hash.
#pragma once

#include "archiver/archive/block_reader.h"
#include "archiver/run/tool_pool.h"

namespace harc {

using Decoders = ToolPool<format::BlockDecoder>;

// One for each thread. A result is valid until the next call, and has slack behind it. Damage
// throws Error::Kind::damaged.
class PieceReader {
 public:
  // Where there are more readers than the run may use CPUs, they take turns at some `decoders`.
  explicit PieceReader(const Archive& archive, Decoders* decoders = nullptr)
      : blocks_(archive), decoders_(decoders) {}
  // For extents that all point into bases.
  explicit PieceReader(Bases& bases) : blocks_(bases) {}

  // For a data extent. `segment` is as for BlockReader::read().
  ByteView read(const format::Extent& extent, const Segment* segment = nullptr);

  // The two halves of read(), for whoever wants the stored block too.
  BlockReader& blocks() { return blocks_; }
  ByteView decode(const format::Extent& extent, ByteView stored);

 private:
  struct SharedBlock {
    format::BlockRef address;
    Buffer bytes;
  };

  // The piece, if its block is a shared one that was decoded lately.
  std::optional<ByteView> cached_piece(const format::Extent& extent);
  std::optional<ByteView> checked_piece(const format::Extent& extent, ByteView block);

  BlockReader blocks_;
  Decoders* decoders_ = nullptr;
  format::BlockDecoder own_decoder_{default_kernel()};
  Buffer block_;
  Buffer with_gaps_;
  // The most recent first. An increment's neighbouring files come from the solid blocks of a few
  // different nights.
  std::array<SharedBlock, 4> shared_;
};

}  // namespace harc
