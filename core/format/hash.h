// Checksums of stored bytes and hashes of content, all XXH3.
#pragma once

#include <compare>
#include <string>

#include "core/base/bytes.h"

namespace harc::format {

struct Hash128 {
  uint64_t low = 0;
  uint64_t high = 0;

  auto operator<=>(const Hash128&) const = default;
  bool is_zero() const { return low == 0 && high == 0; }
};

inline constexpr size_t kHashBytes = 16;
inline constexpr std::string_view kHashAlgorithm = "xxh3-128";

inline Hash128 load_hash(const uint8_t* from) {
  return {load_le<uint64_t>(from), load_le<uint64_t>(from + 8)};
}

inline void store_hash(uint8_t* to, const Hash128& hash) {
  store_le(to, hash.low);
  store_le(to + 8, hash.high);
}

std::string to_hex(const Hash128& hash);

uint64_t checksum(ByteView bytes, uint64_t seed);
Hash128 hash128(ByteView bytes);

bool all_zero(ByteView bytes);

// Zero for a piece of zeros, so that a hole needs no hashing to agree with it.
Hash128 piece_hash(ByteView piece);

// The hash of a whole file. Pieces are summed, so they can be added in any order.
class ContentHash {
 public:
  void add_piece(uint64_t file_offset, const Hash128& piece);
  Hash128 finish(uint64_t file_bytes) const;

 private:
  Hash128 sum_;
};

}  // namespace harc::format
