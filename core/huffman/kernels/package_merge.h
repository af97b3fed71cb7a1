// Optimal length-limited codes by Larmore and Hirschberg's package-merge. There is a row for each
// depth. The deepest is the sorted counts; each other row merges them with the sums of neighbouring
// pairs ("packages") of the row below. The code takes the 2n - 2 lightest items of the top row and
// whatever their packages hold, and a symbol's length is the number of rows in which it is taken.
// With vector merges it is cheap enough that no approximate limiter is needed.
#pragma once

#include <limits>

#include "core/huffman/kernels/sorting_network.h"

namespace harc::huffman {

// `Key` is signed, and at least nine bits wider than the sum of the counts.
template <typename Key, size_t Width>
class PackageMerge {
 public:
  HARC_INLINE static CodeLengths optimal_lengths(const Counts& counts) {
    alignas(kVectorBytes) std::array<Key, kSymbolCount + 2 * Width> keys;
    size_t symbols = 0;
    for (size_t symbol = 0; symbol < kSymbolCount; ++symbol) {
      keys[symbols] = static_cast<Key>(counts[symbol]) << 8 | static_cast<Key>(symbol);
      symbols += counts[symbol] != 0 ? 1 : 0;
    }
    return from_keys(keys.data(), symbols);
  }

  // Each key is a count times 256 plus its symbol, and two spare vectors follow them.
  HARC_INLINE static CodeLengths from_keys(Key* keys, size_t symbols) {
    CodeLengths lengths{};
    if (symbols == 1) lengths[keys[0] & 0xff] = 1;
    if (symbols < 2) return lengths;

    const size_t vectors = (symbols + 2 * Width - 1) / (2 * Width) * 2;
    std::fill_n(keys + symbols, 2 * Width, std::numeric_limits<Key>::max());
    Rows rows;
    Vector* leaves = rows.vectors;
    for (size_t i = 0; i < vectors; ++i) std::memcpy(&leaves[i], keys + i * Width, sizeof(Vector));
    Network::sort(leaves, vectors);
    for (size_t i = 0; i < vectors; ++i) {
      std::memcpy(keys + i * Width, &leaves[i], sizeof(Vector));
      leaves[i] = leaves[i] == std::numeric_limits<Key>::max() ? kInfinite : leaves[i] >> 8 << 1;
      leaves[vectors + i] = Vector{} + kInfinite;
    }
    Vector* row = leaves;
    for (unsigned depth = kMaxCodeBits; depth > 1; --depth, row += 2 * vectors) {
      fill_next_row(leaves, row, vectors);
    }

    // Each row takes the lightest leaves, so lengths fall as counts rise. Every row marks where
    // its length ends.
    std::array<uint8_t, kSymbolCount + 1> drops{};
    size_t taken = 2 * symbols - 2;
    for (size_t i = kMaxCodeBits; i-- > 0;) {
      const size_t packages = count_packages(leaves + i * 2 * vectors, taken);
      ++drops[taken - packages];
      taken = 2 * packages;
    }
    unsigned length = kMaxCodeBits;
    for (size_t i = 0; i < symbols; ++i) {
      length -= drops[i];
      lengths[keys[i] & 0xff] = static_cast<uint8_t>(length);
    }
    return lengths;
  }

 private:
  using Network = SortingNetwork<Key, Width>;
  using Vector = typename Network::Vector;
  using Lanes = typename Network::Lanes;

  // An item is twice its weight, plus 1 for a package. Leaves so win ties, which keeps codes
  // shallow. Rows are filled up with kInfinite, of which two can still be added.
  static constexpr Key kInfinite = std::numeric_limits<Key>::max() / 4;

  // The deepest row comes first. std::array would drop the vector attribute.
  struct Rows {
    alignas(kVectorBytes) Vector vectors[size_t{kMaxCodeBits} * 2 * kSymbolCount / Width];
  };

  // Packages the items of two vectors, the heaviest first.
  template <size_t... Lane>
  HARC_INLINE static void package(const Vector* items, Vector& packages,
                                  std::index_sequence<Lane...> /*all*/) {
    const Vector even = __builtin_shufflevector(items[0], items[1], (2 * (Width - Lane) - 2)...);
    const Vector odd = __builtin_shufflevector(items[0], items[1], (2 * (Width - Lane) - 1)...);
    const Vector sums = (even | 1) + (odd & ~1);
    const Vector infinite = Vector{} + kInfinite;
    packages = sums < infinite ? sums : infinite;
  }

  HARC_INLINE static void fill_next_row(const Vector* leaves, Vector* row, size_t vectors) {
    Vector* next = row + 2 * vectors;
    for (size_t i = 0; i < vectors; ++i) {
      package(row + 2 * i, next[vectors - 1 - i], Lanes{});
      next[vectors + i] = leaves[i];
    }
    Network::merge_valley(next, 2 * vectors);
  }

  template <size_t Run>
  HARC_INLINE static void add_lanes(Vector& sums) {
    if constexpr (Run > 1) {
      Vector other;
      Network::template flip<Run / 2>(sums, other, Lanes{});
      sums += other;
      add_lanes<Run / 2>(sums);
    }
  }

  template <size_t... Lane>
  HARC_INLINE static void number_lanes(Vector& numbers, std::index_sequence<Lane...> /*all*/) {
    numbers = Vector{static_cast<Key>(Lane)...};
  }

  HARC_INLINE static size_t count_packages(const Vector* row, size_t items) {
    Vector numbers;
    number_lanes(numbers, Lanes{});
    // The sign bit selects the lanes of the last vector that are among the items.
    const Vector wanted = (numbers - static_cast<Key>(items % Width)) >> (8 * sizeof(Key) - 1);
    Vector sums = row[items / Width] & wanted & 1;
    for (size_t i = 0; i < items / Width; ++i) sums += row[i] & 1;
    add_lanes<Width>(sums);
    return static_cast<size_t>(sums[0]);
  }
};

}  // namespace harc::huffman
