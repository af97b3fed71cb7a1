// Batcher's bitonic sorting and merging on the compiler's generic vectors. Comparison sorts spend
// their time on mispredicted branches; a network has none, and one text serves every vector width.
#pragma once

#include <algorithm>
#include <bit>
#include <utility>

#include "core/huffman/kernels/routines.h"

namespace harc::huffman {

// Vectors are passed by reference only: by value, the convention depends on the instruction set.
template <typename Key, size_t Width>
struct SortingNetwork {
  using Vector [[gnu::vector_size(sizeof(Key) * Width)]] = Key;
  using Lanes = std::make_index_sequence<Width>;

  // Lane i of `to` becomes lane i ^ Flip of `from`.
  template <size_t Flip, size_t... Lane>
  HARC_INLINE static void flip(const Vector& from, Vector& to,
                               std::index_sequence<Lane...> /*all*/) {
    to = __builtin_shufflevector(from, from, (Lane ^ Flip)...);
  }

  HARC_INLINE static void order(Vector& low, Vector& high) {
    const Vector a = low;
    const Vector b = high;
    low = a < b ? a : b;
    high = a < b ? b : a;
  }

  // Orders each lane i with lane i ^ Flip.
  template <size_t Flip, size_t... Lane>
  HARC_INLINE static void order_lanes(Vector& keys, std::index_sequence<Lane...> all) {
    Vector other;
    flip<Flip>(keys, other, all);
    order(keys, other);
    keys = __builtin_shufflevector(keys, other, (Lane < (Lane ^ Flip) ? Lane : Width + Lane)...);
  }

  // Sorts each run of `Run` lanes, given that it is bitonic.
  template <size_t Run>
  HARC_INLINE static void merge_lanes(Vector& keys) {
    if constexpr (Run > 1) {
      order_lanes<Run / 2>(keys, Lanes{});
      merge_lanes<Run / 2>(keys);
    }
  }

  template <size_t Run>
  HARC_INLINE static void sort_lanes(Vector& keys) {
    if constexpr (Run > 1) {
      sort_lanes<Run / 2>(keys);
      order_lanes<Run - 1>(keys, Lanes{});
      merge_lanes<Run / 2>(keys);
    }
  }

  // Sorts `Count` bitonic vectors, few enough to stay in registers.
  template <size_t Count>
  HARC_INLINE static void merge_vectors(Vector* keys) {
    if constexpr (Count == 1) {
      merge_lanes<Width>(*keys);
    } else {
      for (size_t i = 0; i < Count / 2; ++i) order(keys[i], keys[Count / 2 + i]);
      merge_vectors<Count / 2>(keys);
      merge_vectors<Count / 2>(keys + Count / 2);
    }
  }

  // Sorts an even number of vectors whose keys first fall and then rise. It need not be a power of
  // two: think of the missing vectors as infinite, and no step would move them.
  HARC_INLINE static void merge_valley(Vector* keys, size_t count) {
    for (size_t stride = std::bit_ceil(count) / 2; stride >= 4; stride /= 2) {
      for (size_t i = stride; i < count; i = (i + 2) | stride) {
        order(keys[i - stride], keys[i]);
        order(keys[i - stride + 1], keys[i + 1]);
      }
    }
    for (; count >= 4; count -= 4, keys += 4) merge_vectors<4>(keys);
    if (count != 0) merge_vectors<2>(keys);
  }

  HARC_INLINE static void reverse(Vector* keys, size_t count) {
    for (size_t i = 0; 2 * i < count; ++i) {
      const Vector front = keys[i];
      flip<Width - 1>(keys[count - 1 - i], keys[i], Lanes{});
      flip<Width - 1>(front, keys[count - 1 - i], Lanes{});
    }
  }

  // `count` is even.
  HARC_INLINE static void sort(Vector* keys, size_t count) {
    for (size_t i = 0; i < count; ++i) sort_lanes<Width>(keys[i]);
    for (size_t run = 1; run < count; run *= 2) {
      for (size_t start = 0; start + run < count; start += 2 * run) {
        reverse(keys + start, run);
        merge_valley(keys + start, std::min(2 * run, count - start));
      }
    }
  }
};

}  // namespace harc::huffman
