// A piece's kept bytes as chunks: what the matcher knows of the new content and of the old.
#pragma once

#include <vector>

#include "core/crypto/sha256.h"

namespace harc::delta {

// What shows that old and new content are equal. Fingerprints only say where to look.
enum class Proof {
  bytes,   // The old bytes are at hand.
  sha256,  // A catalog has a digest of each old chunk.
};

struct Chunk {
  uint32_t offset = 0;
  uint32_t length = 0;
  // Zero for a run of one byte, which every file has and which compresses to nothing anyway.
  uint64_t fingerprint = 0;
};

// A fingerprint for Proof::bytes covers this much of a chunk's start.
inline constexpr size_t kFingerprintBytes = 64;

// Once filled, safe to share between threads.
class ChunkedPiece {
 public:
  // Keeps the view.
  void cut(ByteView bytes, Proof proof);

  // Appends the chunks as a catalog stores them. Only after a cut for Proof::sha256.
  void append_table(std::vector<uint8_t>& out) const;
  // Takes a stored table of `size` bytes from the front of `in`, and returns its own size. Throws
  // Error::Kind::invalid.
  size_t take_table(ByteView in, size_t size);

  // Makes find() work.
  void index();
  // The first chunk with this fingerprint, or null.
  const Chunk* find(uint64_t fingerprint) const;

  Proof proof() const { return proof_; }
  size_t size() const { return size_; }
  // Empty after take_table().
  ByteView bytes() const { return bytes_; }
  const std::vector<Chunk>& chunks() const { return chunks_; }
  // One for each chunk, with Proof::sha256.
  const std::vector<crypto::Digest>& digests() const { return digests_; }

 private:
  void reset(ByteView bytes, size_t size, Proof proof);
  void add(size_t offset, size_t length, const crypto::Digest& digest);

  Proof proof_ = Proof::bytes;
  ByteView bytes_;
  size_t size_ = 0;
  std::vector<Chunk> chunks_;
  std::vector<crypto::Digest> digests_;
  std::vector<uint16_t> slots_;  // Open addressing: a chunk's number plus one, or 0.
};

// Whether `bytes` are what a table describes, however it was cut.
bool has_digests_of(ByteView bytes, const ChunkedPiece& table);

}  // namespace harc::delta
