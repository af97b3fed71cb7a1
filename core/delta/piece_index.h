// Tells which pieces of an old file may hold some new content. It keeps a share of their chunks'
// fingerprints, chosen by the fingerprints themselves so that both sides choose alike. The larger
// the file the smaller the share, so it never takes more than 32 MiB.
#pragma once

#include <atomic>

#include "core/delta/chunked_piece.h"

namespace harc::delta {

// Thread-safe.
class PieceIndex {
 public:
  // `bytes` is how much content will be added.
  PieceIndex(uint64_t bytes, Proof proof);

  void add(const ChunkedPiece& piece, uint32_t number);

  // The pieces that seem to hold a useful amount of the content with these fingerprints, the most
  // first. A stock phrase here and there is not enough.
  std::vector<uint32_t> likely_pieces(std::vector<uint64_t> fingerprints) const;

 private:
  bool keeps(uint64_t fingerprint) const;

  uint64_t spacing_ = 0;  // The bytes that a kept fingerprint stands for, on average.
  uint64_t thinning_mask_ = 0;
  // Open addressing: a fingerprint's high half above a piece's number plus one, or 0.
  std::vector<std::atomic<uint64_t>> slots_;
};

}  // namespace harc::delta
