// What the matcher's table holds. An entry is a position under a tag, which is twelve more bits of
// that position's hash. Subtracting an older entry gives a number below kMaxBlockBytes only if the
// tags agree, and that number is the distance: so candidates are sifted without reading the block.
#pragma once

#include "core/lz/scratch.h"

namespace harc::lz {

// Entries count from this position, and no earlier one is entered. Any candidate, even an empty
// slot, therefore has a whole word before it, which lets a match grow backward without a check.
inline constexpr size_t kFirstPosition = 8;
// No key starts in this many bytes at a block's end, so none depends on the slack.
inline constexpr size_t kTailBytes = 7;

// A key is hashed as its first and its last four bytes, which fits the 32-bit lanes of a vector.
inline constexpr uint32_t kHeadFactor = 0x9E3779B1;
inline constexpr uint32_t kTailFactor = 0x85EBCA6B;
inline constexpr uint32_t kTagShift = 16;
inline constexpr uint32_t kTagMask = ~static_cast<uint32_t>(kMaxBlockBytes - 1);

inline uint32_t hash_key(const uint8_t* key, HashShape shape) {
  return load_le<uint32_t>(key) * kHeadFactor +
         load_le<uint32_t>(key + shape.key_bytes - 4) * kTailFactor;
}

inline uint32_t slot_of(uint32_t hash, HashShape shape) {
  return hash >> (32 - shape.table_bits);
}

inline uint32_t entry_of(uint32_t hash, size_t position) {
  return (hash << kTagShift & kTagMask) | static_cast<uint32_t>(position - kFirstPosition);
}

inline bool is_distance(uint32_t difference) {
  return difference - 1 < kMaxBlockBytes - 1;
}

// A candidate is the nearest occurrence of its key, so along a match the distance cannot grow. If
// it has grown this many positions on, the match is short and the later one reaches farther.
// Passing over the first is lazy matching that compares no bytes.
inline constexpr size_t kLazyPositions = 2;
// Taking this off ranks a distance of one highest, so that the start of a run counts as the better.
inline constexpr uint32_t kRankBias = 2;

inline bool is_hit(uint32_t difference, uint32_t later_difference) {
  const bool outdone =
      is_distance(later_difference) && later_difference - kRankBias > difference - kRankBias;
  return is_distance(difference) && !outdone;
}

}  // namespace harc::lz
