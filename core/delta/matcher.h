// Finds what a new piece shares with old ones. A chunk with the same fingerprint is the seed of a
// match, which is then proved and extended both ways: byte by byte, or by the old piece's own
// chunks where only their digests are known. So the two need not be cut alike for more than one
// chunk.
#pragma once

#include <optional>

#include "core/delta/chunked_piece.h"

namespace harc::delta {

struct Match {
  uint32_t offset = 0;  // In the new piece.
  uint32_t length = 0;
  uint32_t old_piece = 0;  // The caller's number for it.
  uint32_t old_offset = 0;

  uint32_t end() const { return offset + length; }
};

// Anything shorter costs more to name, in every later increment too, than to compress.
inline constexpr size_t kMinMatchBytes = 128;

// For one thread at a time.
class Matcher {
 public:
  // Forgets all matches. `piece` must have its bytes, and outlive the calls that follow.
  void start(const ChunkedPiece& piece);
  // `old` must be indexed, and have the new piece's kind of proof. Returns the bytes gained.
  size_t match(const ChunkedPiece& old, uint32_t number);

  // In order, with no overlap. Each is proved.
  const std::vector<Match>& matches() const { return matches_; }
  size_t unmatched_bytes() const { return piece_->size() - matched_bytes_; }
  // Of the chunks that start outside every match.
  std::vector<uint64_t> unmatched_fingerprints() const;

 private:
  std::optional<Match> by_bytes(const Chunk& chunk, const ChunkedPiece& old, size_t floor) const;
  std::optional<Match> by_digests(const Chunk& chunk, const ChunkedPiece& old, size_t floor) const;
  bool holds_chunk(size_t offset, const ChunkedPiece& old, size_t number) const;
  void choose_cover();

  const ChunkedPiece* piece_ = nullptr;
  std::vector<Match> matches_;
  std::vector<Match> found_;  // In the old piece at hand. They may overlap matches_.
  size_t matched_bytes_ = 0;
};

}  // namespace harc::delta
