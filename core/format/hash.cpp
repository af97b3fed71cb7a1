#include "core/format/hash.h"

#include <fmt/format.h>
#include <xxhash.h>
#if defined(__x86_64__) && __has_include(<xxh_x86dispatch.h>)
#include <xxh_x86dispatch.h>  // Redirects the calls below to the CPU's widest vectors.
#endif

#include <array>

#include "core/format/limits.h"

namespace harc::format {
namespace {

Hash128 hash_pair(uint64_t number, const Hash128& hash) {
  std::array<uint8_t, 8 + kHashBytes> bytes{};
  store_le(bytes.data(), number);
  store_hash(bytes.data() + 8, hash);
  return hash128(bytes);
}

}  // namespace

std::string to_hex(const Hash128& hash) {
  return fmt::format("{:016x}{:016x}", hash.high, hash.low);
}

uint64_t checksum(ByteView bytes, uint64_t seed) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

Hash128 hash128(ByteView bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return {hash.low64, hash.high64};
}

bool all_zero(ByteView bytes) {
  return bytes.empty() ||
         (bytes[0] == 0 && std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0);
}

Hash128 piece_hash(ByteView piece) {
  return all_zero(piece) ? Hash128{} : hash128(piece);
}

void ContentHash::add_piece(uint64_t file_offset, const Hash128& piece) {
  if (piece.is_zero()) return;
  const Hash128 term = hash_pair(file_offset / kPieceBytes, piece);
  sum_.low += term.low;
  sum_.high += term.high;
}

Hash128 ContentHash::finish(uint64_t file_bytes) const {
  return hash_pair(file_bytes, sum_);
}

}  // namespace harc::format
