// Package-merge for narrow vectors. It gives the same lengths as package_merge.h, which explains
// the method, for about a quarter of the work:
// - Rows stand heaviest first, and what is counted is the items that the code leaves out. At depth
//   d those are fewer than 2^d, so the shallow rows are cut off there.
// - Items take 16 bits where the leaves fit in them. Sums stop at the largest number, which does no
//   harm, since a package is only ever compared with leaves.
#pragma once

#include <limits>

#include "core/huffman/kernels/sorting_network.h"

namespace harc::huffman {

// Every key and item here is complemented, so that an ascending sort puts the heaviest first.
constexpr int32_t key_of(uint32_t count, size_t symbol) {
  return ~static_cast<int32_t>(count << 8 | symbol);
}

// For each depth from 1, how many symbols have a shorter word.
using ShorterCounts = std::array<size_t, kMaxCodeBits + 1>;

// An item is twice its weight, plus 1 for a package. A `Pair` holds two of them.
template <typename Item, typename Pair, size_t Bytes>
class TrimmedRows {
 public:
  // `keys` are sorted, and keys of no weight fill up the last vector of items.
  HARC_INLINE static ShorterCounts count_shorter(const int32_t* keys, size_t symbols) {
    const size_t vectors = (symbols + kWidth - 1) / kWidth;
    Rows rows;
    Vector* leaves = rows.vectors;
    for (size_t i = 0; i < vectors; ++i) {
      std::array<Item, kWidth> items;
      for (size_t j = 0; j < kWidth; ++j) {
        items[j] = static_cast<Item>(keys[i * kWidth + j] >> 7 | 1);
      }
      std::memcpy(&leaves[i], items.data(), sizeof(Vector));
      leaves[vectors + i] = ~Vector{};
    }

    std::array<Row, kMaxCodeBits + 1> row_at;
    row_at.back() = {leaves, 2 * vectors, symbols};
    for (size_t depth = kMaxCodeBits - 1; depth > 0; --depth) {
      const Row& below = row_at[depth + 1];
      Vector* start = below.start + below.vectors;
      *start++ = ~Vector{};
      const size_t wanted = std::max<size_t>(2, (size_t{1} << depth) / kWidth);
      row_at[depth] = {start, std::min(wanted, 2 * vectors), symbols + below.items / 2};
      fill(row_at[depth], row_at.back(), below);
    }

    ShorterCounts shorter;
    size_t packages = 0;
    for (size_t depth = 1; depth <= kMaxCodeBits; ++depth) {
      const size_t left_out = row_at[depth].items % 2 + 2 * packages;
      shorter[depth] = count_leaves(row_at[depth].start, left_out);
      packages = left_out - shorter[depth];
    }
    return shorter;
  }

 private:
  static constexpr size_t kWidth = Bytes / sizeof(Item);
  using Network = SortingNetwork<Item, kWidth>;
  using Vector = typename Network::Vector;
  using Lanes = typename Network::Lanes;
  using Pairs [[gnu::vector_size(Bytes)]] = Pair;

  // The deepest comes first, and a vector of no weight follows each.
  struct Rows {
    Vector vectors[size_t{kMaxCodeBits} * (2 * kSymbolCount / kWidth + 1)];
  };

  struct Row {
    Vector* start;
    size_t vectors;
    size_t items;  // with those that are cut off
  };

  // Leaves the package of each pair in the place of its first item.
  HARC_INLINE static void add_pairs(const uint8_t* from, Vector& sums) {
    Vector items;
    std::memcpy(&items, from, sizeof items);
    const Vector first = items & static_cast<Item>(~1U);
    const auto second =
        reinterpret_cast<Vector>(reinterpret_cast<Pairs>(~items) >> (8 * sizeof(Item))) &
        static_cast<Item>(~1U);
    sums = (first < second ? second : first) - second;
  }

  // Packages the items of two vectors, the lightest first.
  template <size_t... Lane>
  HARC_INLINE static void package(const uint8_t* from, Vector& packages,
                                  std::index_sequence<Lane...> /*all*/) {
    Vector heavy;
    Vector light;
    add_pairs(from, heavy);
    add_pairs(from + sizeof heavy, light);
    packages = __builtin_shufflevector(heavy, light, (2 * (kWidth - Lane) - 2)...);
  }

  // A whole row is the packages backwards and then the leaves. For one that is cut off, the two lie
  // on top of each other, and the heavier of each place is kept: those are the heaviest of all, in
  // bitonic order. What was cut off below counts as no weight, which can only spoil items past the
  // first 2^depth - 1.
  HARC_INLINE static void fill(const Row& row, const Row& leaves, const Row& below) {
    // The heaviest item of an odd number has no partner.
    const auto* pairs = reinterpret_cast<const uint8_t*>(below.start);
    pairs += below.items % 2 * sizeof(Item);
    const size_t vectors = row.vectors;
    const size_t packaged = below.vectors / 2;
    Vector* to = row.start;
    const Vector* from = leaves.start;
    if (vectors == leaves.vectors) {
      for (size_t i = 0; i < packaged; ++i, pairs += 2 * sizeof(Vector)) {
        package(pairs, to[packaged - 1 - i], Lanes{});
        to[packaged + i] = from[i];
      }
    } else {
      for (size_t i = vectors; i-- > 0; pairs += 2 * sizeof(Vector)) {
        Vector packages = ~Vector{};
        if (i + packaged >= vectors) package(pairs, packages, Lanes{});
        to[i] = from[i] < packages ? from[i] : packages;
      }
    }
    Network::merge_valley(to, vectors);
  }

  template <size_t... Lane>
  HARC_INLINE static void number_lanes(Vector& numbers, std::index_sequence<Lane...> /*all*/) {
    numbers = Vector{static_cast<Item>(Lane)...};
  }

  HARC_INLINE static size_t count_leaves(const Vector* row, size_t items) {
    Vector numbers;
    number_lanes(numbers, Lanes{});
    // The top bit marks the lanes of the last vector that are among the items.
    Vector sums = row[items / kWidth] &
                  (numbers - static_cast<Item>(items % kWidth)) >> (8 * sizeof(Item) - 1);
    for (size_t i = 0; i < items / kWidth; ++i) sums += row[i] & 1;
    std::array<uint64_t, Bytes / 8> words;
    std::memcpy(words.data(), &sums, Bytes);
    uint64_t total = 0;
    for (const uint64_t word : words) total += word;
    return total * (UINT64_MAX / std::numeric_limits<Item>::max()) >> (64 - 8 * sizeof(Item));
  }
};

// Room for a key of each symbol, and for two vectors behind them.
struct alignas(kVectorBytes) SymbolKeys : std::array<int32_t, kSymbolCount + kVectorBytes / 2> {};

// `keys` starts with key_of each symbol that occurs. `Bytes` is the size of a vector.
template <size_t Bytes>
HARC_INLINE CodeLengths lengths_by_trimmed_merge(SymbolKeys& keys, size_t symbols) {
  CodeLengths lengths{};
  if (symbols == 1) lengths[~keys[0] & 0xff] = 1;
  if (symbols < 2) return lengths;

  constexpr size_t kWidth = Bytes / sizeof(int32_t);
  using Network = SortingNetwork<int32_t, kWidth>;
  const size_t vectors = (symbols + 2 * kWidth - 1) / (2 * kWidth) * 2;
  std::fill_n(&keys[symbols], 2 * kWidth, key_of(0, 0));
  Network::sort(reinterpret_cast<typename Network::Vector*>(keys.data()), vectors);
  const ShorterCounts shorter =
      keys[0] > key_of(1 << 15, 0)
          ? TrimmedRows<uint16_t, uint32_t, Bytes>::count_shorter(keys.data(), symbols)
          : TrimmedRows<uint32_t, uint64_t, Bytes>::count_shorter(keys.data(), symbols);

  std::array<uint8_t, kSymbolCount + 1> steps{};
  for (size_t depth = 1; depth <= kMaxCodeBits; ++depth) ++steps[shorter[depth]];
  unsigned length = 0;
  for (size_t i = 0; i < symbols; ++i) {
    length += steps[i];
    lengths[~keys[i] & 0xff] = static_cast<uint8_t>(length);
  }
  return lengths;
}

}  // namespace harc::huffman
