// Turns an extent into checked bytes: fetch, check, decode, put the gaps back, check the hash.
#pragma once

#include "archiver/read/reader.h"

namespace harc {

// One for each thread. A result is valid until the next call, and has slack behind it. Damage
// throws Error::Kind::damaged.
class PieceDecoder {
 public:
  // The piece, if its block is a shared one that was decoded lately.
  std::optional<ByteView> recall(const format::Extent& extent, uint64_t segment_offset = 0);
  ByteView decode(const format::Extent& extent, ByteView stored, uint64_t segment_offset = 0);

 private:
  struct SharedBlock {
    format::BlockRef ref;
    uint64_t segment_offset = 0;  // What `ref` is relative to, unless it is in a base.
    Buffer bytes;
  };

  std::optional<ByteView> checked_piece(const format::Extent& extent, ByteView block);

  format::BlockDecoder decoder_{default_kernel()};
  Buffer block_;
  Buffer with_gaps_;
  // An increment's neighbouring files come from the solid blocks of a few different nights.
  std::array<SharedBlock, 4> shared_;
};

class PieceReader {
 public:
  explicit PieceReader(const Reader& reader) : reader_(reader) {}

  ByteView read(const Segment& segment, const format::Extent& extent);

 private:
  std::optional<ByteView> read_ahead(const Segment& segment, const format::BlockRef& block);

  const Reader& reader_;
  Buffer stored_;
  bool reads_ahead_ = reader_.file() != nullptr;
  uint64_t last_block_end_ = 0;
  uint64_t ahead_offset_ = 0;
  Buffer ahead_;
  PieceDecoder decoder_;
};

// What reading a file ran into, kept until its turn to be reported.
struct Damage {
  ProblemKind kind = ProblemKind::damaged;
  std::string detail;
};

template <typename Work>
std::optional<Damage> catch_damage(Work work) {
  try {
    work();
    return std::nullopt;
  } catch (const MissingBase& error) {
    return Damage{ProblemKind::missing_base, error.what()};
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::damaged) throw;
    return Damage{ProblemKind::damaged, error.what()};
  }
}

}  // namespace harc
