// Tables of byte shuffles. AVX2 and NEON have no instruction to compress or expand bytes, so two
// bytes of a bitmap each look up half of a 16-byte shuffle that does the same.
#pragma once

#include <array>
#include <bit>

#include "core/huffman/tree.h"

namespace harc::huffman {

inline constexpr auto kAllSymbols = [] {
  std::array<uint8_t, kSymbolCount> symbols{};
  for (size_t i = 0; i < kSymbolCount; ++i) symbols[i] = static_cast<uint8_t>(i);
  return symbols;
}();

// A byte shuffle for each leaf size. Byte i of the one for `bits` is source(bits, i).
template <size_t Bytes, typename Source>
constexpr auto shuffles_by_leaf_bits(Source source) {
  std::array<std::array<uint8_t, Bytes>, kMaxLeafBits + 1> shuffles{};
  for (size_t bits = 1; bits <= kMaxLeafBits; ++bits) {
    for (size_t i = 0; i < Bytes; ++i) shuffles[bits][i] = static_cast<uint8_t>(source(bits, i));
  }
  return shuffles;
}

// Joins the low `bits` bytes of each 64-bit lane.
inline constexpr auto kJoinLanes = shuffles_by_leaf_bits<kVectorBytes>(
    [](size_t bits, size_t i) { return i / bits * 8 + i % bits; });

// Sorts sixteen bytes by their bits: first those with a 0, and then those with a 1, backwards. The
// first eight bytes so take both ends, and leave a gap in which the last eight do the same.
struct alignas(64) PartitionShuffles {
  static constexpr size_t kEntryBytes = 16;

  constexpr PartitionShuffles() {
    for (size_t bits = 0; bits < 256; ++bits) {
      size_t zeros = 0;
      for (size_t i = 0; i < 8; ++i) {
        const bool one = (bits >> i & 1) != 0;
        const size_t last = bits * kEntryBytes + 15 - (i - zeros);
        outer[one ? last : bits * kEntryBytes + zeros] = static_cast<uint8_t>(i);
        inner[one ? last : bits * kEntryBytes + 8 + zeros] = static_cast<uint8_t>(8 + i);
        zeros += one ? 0 : 1;
      }
    }
  }

  // For the first byte of the bitmap. The gap holds zeros.
  std::array<uint8_t, 256 * kEntryBytes> outer{};
  // For the second: eight zeros, then its half. Reading from further on, by as many bytes as the
  // first has 1 bits, brings that half into the gap.
  std::array<uint8_t, 257 * kEntryBytes> inner{};
};

inline constexpr PartitionShuffles kPartitionShuffles;

// Merges sixteen bytes. Each list is read from eight bytes before the place that it has reached in
// the middle of them, so that neither half of the shuffle depends on the other's bits.
struct alignas(64) MergeShuffles {
  // `entry(bit, index)` is how the kernel names that byte of the left (0) or the right (1) list.
  template <typename Entry>
  constexpr explicit MergeShuffles(Entry entry) {
    for (size_t bits = 0; bits < 256; ++bits) {
      std::array<size_t, 2> before{8, 8};
      std::array<size_t, 2> after{8, 8};
      for (size_t i = 0; i < 8; ++i) {
        const size_t back = bits >> (7 - i) & 1;
        const size_t forth = bits >> i & 1;
        low[bits][7 - i] = static_cast<uint8_t>(entry(back, --before[back]));
        high[bits][i] = static_cast<uint8_t>(entry(forth, after[forth]++));
      }
    }
  }

  std::array<std::array<uint8_t, 8>, 256> low{};
  std::array<std::array<uint8_t, 8>, 256> high{};
};

}  // namespace harc::huffman
