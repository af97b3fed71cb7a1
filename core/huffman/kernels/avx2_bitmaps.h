// The AVX2 kernel's steps for the bitmap layout.
#pragma once

#include "core/huffman/kernels/avx2_vectors.h"
#include "core/huffman/kernels/plain_loops.h"

namespace harc::avx2 {

using huffman::kMaxLeafBits, huffman::kSymbolCount, huffman::shuffles_by_leaf_bits;

// A shuffle reaches one row of 16 entries and gives 0 for a negative index. So a larger table is
// looked up row by row with a falling index, and each row holds its difference from the row before.
HARC_AVX2 inline void take_differences(const uint8_t* table, size_t size, uint8_t* differences) {
  __m128i before = _mm_setzero_si128();
  for (size_t row = 0; row < size; row += 16) {
    store_half(differences + row, load_half(table + row) ^ before);
    before = load_half(table + row);
  }
}

template <size_t Size>
HARC_AVX2 __m256i look_up(const uint8_t* differences, __m256i indices) {
  __m256i result = _mm256_shuffle_epi8(load_twice(differences), indices);
  for (size_t row = 16; row < Size; row += 16) {
    result ^=
        _mm256_shuffle_epi8(load_twice(differences + row), _mm256_sub_epi8(indices, repeat(row)));
  }
  return result;
}

// Looks up the low seven bits of two vectors, in two tables of 64 that share the falling indices.
HARC_INLINE HARC_AVX2 void look_up_half(const uint8_t* differences, __m256i& first,
                                        __m256i& second) {
  __m256i indices[2]{first & repeat(63), second & repeat(63)};
  __m256i found[2][2]{};  // std::array would drop the vector attribute
#pragma GCC unroll 8
  for (size_t step = 0; step < 8; ++step) {
    const size_t table = step % 2;
    const __m256i row = load_twice(differences + 64 * table + step / 2 * 16);
#pragma GCC unroll 2
    for (size_t i = 0; i < 2; ++i) {
      found[table][i] ^= _mm256_shuffle_epi8(row, indices[i]);
      // In any other order, the work does not fit in the registers.
      asm volatile("" : "+x"(found[table][i]) : : "memory");
      if (table == 1) indices[i] = _mm256_sub_epi8(indices[i], repeat(16));
    }
  }
  first = _mm256_blendv_epi8(found[0][0], found[1][0], _mm256_add_epi8(first, first));
  second = _mm256_blendv_epi8(found[0][1], found[1][1], _mm256_add_epi8(second, second));
}

HARC_AVX2 inline void translate(const uint8_t* in, size_t count, const uint8_t* table,
                                uint8_t* out) {
  alignas(16) std::array<uint8_t, kSymbolCount> differences;
  for (size_t i = 0; i < kSymbolCount; i += 64) take_differences(table + i, 64, &differences[i]);
  for (size_t done = 0; done < count; done += 64) {
    const __m256i first = load(in + done);
    const __m256i second = load(in + done + 32);
    __m256i first_found = first;
    __m256i second_found = second;
    look_up_half(differences.data(), first_found, second_found);
    if (_mm256_movemask_epi8(first | second) != 0) {
      __m256i first_high = first;
      __m256i second_high = second;
      look_up_half(&differences[128], first_high, second_high);
      first_found = _mm256_blendv_epi8(first_found, first_high, first);
      second_found = _mm256_blendv_epi8(second_found, second_high, second);
    }
    store(out + done, first_found);
    store(out + done + 32, second_found);
  }
}

HARC_AVX2 inline size_t ones_in(uint64_t bits) {
  return static_cast<size_t>(_mm_popcnt_u64(bits));
}

// Sorts each half of `bytes`: first those whose bit is 0, and then the others, backwards.
HARC_AVX2 inline __m256i sort_halves(__m256i bytes, uint32_t bits) {
  const auto& shuffles = huffman::kPartitionShuffles;
  const auto entry = [&](int byte) -> size_t { return std::rotr(bits, 8 * byte - 4) & 0xff0; };
  const __m256i outer = load_halves(&shuffles.outer[entry(0)], &shuffles.outer[entry(2)]);
  const __m256i inner = load_halves(&shuffles.inner[entry(1) + ones_in(entry(0))],
                                    &shuffles.inner[entry(3) + ones_in(entry(2))]);
  return _mm256_shuffle_epi8(bytes, outer | inner);
}

// Stores the bytes whose bit is 0 at `end`, then rubbish, and returns the new end.
HARC_AVX2 inline uint8_t* append_unmarked(uint8_t* end, __m256i bytes, uint32_t bits) {
  const __m256i sorted = sort_halves(bytes, bits);
  store_half(end, _mm256_castsi256_si128(sorted));
  store_half(end + ones_in(~bits & 0xffff), _mm256_extracti128_si256(sorted, 1));
  return end + ones_in(~bits);
}

// For each size of the first of two runs: where byte i of both lies in the second, or a negative.
alignas(64) inline constexpr auto kSecondRun = [] {
  std::array<std::array<uint8_t, 32>, 17> places{};
  for (size_t size = 0; size <= 16; ++size) {
    for (size_t i = 0; i < 32; ++i) places[size][i] = static_cast<uint8_t>(i - size);
  }
  return places;
}();

// A store at an odd address takes about three cycles whatever its width, and no load runs
// meanwhile. So the halves are joined in registers, and each side gets one store for 32 ranks.
template <bool CloseGaps>
HARC_AVX2 size_t partition(uint8_t* ranks, size_t count, uint8_t threshold, uint8_t* right,
                           uint8_t* bitmap) {
  // The average of this and a rank has its top bit set from the threshold on.
  const __m256i complement = repeat(255 - threshold);
  const __m256i backwards = load(&kSecondRun[0]) ^ repeat(15);
  const __m256i mirror = _mm256_add_epi8(load(&kSecondRun[0]), load(&kSecondRun[16]));
  uint8_t* left_end = ranks;
  uint8_t* right_end = right;
  for (const uint8_t* end = ranks + count; ranks < end; ranks += 64, bitmap += 8, left_end += 64) {
    const __m256i all[2]{load(ranks), load(ranks + 32)};
    uint32_t bits[2];
#pragma GCC unroll 2
    for (size_t i = 0; i < 2; ++i) {
      bits[i] = static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_avg_epu8(all[i], complement)));
    }
    store_le(bitmap, bits[0] | uint64_t{bits[1]} << 32);
#pragma GCC unroll 2
    for (size_t i = 0; i < 2; ++i) {
      const __m256i low = sort_halves(all[i], bits[i]);
      const __m256i high = _mm256_permute2x128_si256(low, low, 0x11);
      const __m256i places = load(&kSecondRun[ones_in(bits[i] & 0xffff)]);
      if constexpr (CloseGaps) {
        const __m256i lefts = _mm256_sub_epi8(mirror, places);
        store(left_end + 32 * i, _mm256_blendv_epi8(_mm256_shuffle_epi8(high, lefts), low, lefts));
      }
      store(right_end, _mm256_blendv_epi8(_mm256_shuffle_epi8(high, places ^ repeat(15)),
                                          _mm256_shuffle_epi8(low, backwards), places));
      left_end -= ones_in(bits[i]);
      right_end += ones_in(bits[i]);
      asm("" : "+r"(left_end));
    }
  }
  return static_cast<size_t>(right_end - right);
}

// Closes the gaps within each four indices, which then start a 32-bit lane.
HARC_AVX2 inline __m256i join_fours(const uint8_t* ranks, uint8_t first, unsigned bits) {
  const __m256i pairs =
      _mm256_maddubs_epi16(_mm256_sub_epi8(load(ranks), repeat(first)),
                           _mm256_set1_epi16(static_cast<int16_t>(1 | 256 << bits)));
  return _mm256_madd_epi16(pairs, _mm256_set1_epi32(1 | 65536 << 2 * bits));
}

// Like kJoinLanes for a vector's two halves, whose results are then joined by OR.
inline constexpr auto kJoinHalves = shuffles_by_leaf_bits<32>([](size_t bits, size_t i) {
  const size_t lane = i % 16 / bits;
  return lane / 2 == i / 16 ? lane % 2 * 8 + i % 16 % bits : 0x80;
});

template <bool FitsHalf>
HARC_AVX2 void pack_wide(const uint8_t* ranks, size_t count, uint8_t first, unsigned bits,
                         uint8_t* out) {
  const __m128i gap = _mm_cvtsi32_si128(static_cast<int>(32 - 4 * bits));
  const __m256i join = FitsHalf ? load(&kJoinHalves[bits]) : load_twice(&huffman::kJoinLanes[bits]);
  const __m256i zero = _mm256_setzero_si256();
  const size_t half_bytes = size_t{2} * bits;
  for (size_t done = 0; done < count; done += 32, out += 2 * half_bytes) {
    const __m256i fours = join_fours(ranks + done, first, bits);
    const __m256i eights = _mm256_blend_epi32(fours, zero, 0xaa) |
                           _mm256_srl_epi64(_mm256_blend_epi32(fours, zero, 0x55), gap);
    const __m256i packed = _mm256_shuffle_epi8(eights, join);
    const __m128i low = _mm256_castsi256_si128(packed);
    const __m128i high = _mm256_extracti128_si256(packed, 1);
    store_half(out, FitsHalf ? low | high : low);
    if constexpr (!FitsHalf) store_half(out + half_bytes, high);
  }
}

HARC_AVX2 inline void pack(const uint8_t* ranks, size_t count, uint8_t first, unsigned bits,
                           uint8_t* out) {
  if (bits == 1) {
    for (size_t done = 0; done < count; done += 32, out += 4) {
      store_le(out, ~equal_bytes(load(ranks + done), repeat(first)));
    }
  } else if (bits <= 4) {
    pack_wide<true>(ranks, count, first, bits, out);
  } else {
    pack_wide<false>(ranks, count, first, bits, out);
  }
}

HARC_AVX2 inline size_t count_ones(const uint8_t* bitmap, size_t count) {
  size_t ones = 0;
  for (; count >= 256; count -= 256, bitmap += 32) {
    for (size_t i = 0; i < 32; i += 8) ones += ones_in(load_le<uint64_t>(bitmap + i));
  }
  return ones + huffman::plain::count_ones(bitmap, count);
}

// An index in the left list is complemented, which a shuffle of the right list takes for "zero".
inline constexpr huffman::MergeShuffles kMerges([](size_t bit, size_t index) {
  return bit != 0 ? index : ~index;
});

// Returns the shuffle of a step whose first byte is `first`, and whose second starts `bits`. Then
// moves both on to the next step. Taking bytes from a register leaves the loads to the vectors.
HARC_AVX2 inline __m128i next_merge_shuffle(size_t& first, uint64_t& bits) {
  const __m128 shuffle = _mm_loadh_pi(_mm_castsi128_ps(_mm_loadu_si64(&kMerges.low[first])),
                                      reinterpret_cast<const __m64*>(&kMerges.high[bits & 0xff]));
  first = bits >> 8 & 0xff;
  bits >>= 16;
  asm("" : "+Q"(bits));  // a register whose two low bytes have names
  return _mm_castps_si128(shuffle);
}

template <bool LeftIsList>
HARC_AVX2 void merge(const uint8_t* bitmap, size_t count, const uint8_t* left, const uint8_t* right,
                     uint8_t* out) {
  const __m256i symbol = repeat(LeftIsList ? 0 : *left);
  // From one middle to the next lie the second byte of one step and the first of the next.
  size_t first = *bitmap++;
  right -= 8 - ones_in(first);
  if constexpr (LeftIsList) left -= ones_in(first);
  for (const uint8_t* end = out + count; out < end; out += 64, bitmap += 8) {
    auto bits = load_le<uint64_t>(bitmap);
#pragma GCC unroll 2
    for (size_t at = 0; at < 64; at += 32) {
      const size_t low_ones = ones_in(bits & 0xffff);
      const __m128i low = next_merge_shuffle(first, bits);
      const size_t high_ones = ones_in(bits & 0xffff);
      const __m256i shuffle = _mm256_set_m128i(next_merge_shuffle(first, bits), low);
      const __m256i rights = load_halves(right, right + low_ones);
      right += low_ones + high_ones;
      __m256i lefts = symbol;
      if constexpr (LeftIsList) {
        const uint8_t* middle = left - low_ones;
        lefts = load_halves(left + at, middle + at + 16);
        left = middle - high_ones;
        asm("" : "+r"(left));  // keeps `at` in the addresses, where it costs nothing
      }
      store(out + at, _mm256_shuffle_epi8(rights, shuffle) | _mm256_shuffle_epi8(lefts, ~shuffle));
    }
    if constexpr (LeftIsList) left += 64;
  }
}

// The indices at even and at odd places are unpacked apart. Each gets a 16-bit lane with the bytes
// that hold it, and a multiplication shifts it: down into the low byte, or up into the high one.
// Shifts by a vector of amounts have no 16-bit form, and are slow on some CPUs.
struct UnpackSteps {
  std::array<uint8_t, 16> even_bytes;
  std::array<uint8_t, 16> odd_bytes;
  std::array<uint16_t, 8> even_factors;
  std::array<uint16_t, 8> odd_factors;
};

inline constexpr auto kUnpackSteps = [] {
  std::array<UnpackSteps, kMaxLeafBits + 1> all{};
  for (size_t bits = 1; bits <= kMaxLeafBits; ++bits) {
    for (size_t i = 0; i < 16; ++i) {
      // Counting from the byte before makes each even index need a shift down by 1 to 8.
      const size_t even = i / 2 * 2 * bits + 7;
      const size_t odd = (i / 2 * 2 + 1) * bits;
      all[bits].even_bytes[i] = static_cast<uint8_t>(even / 8 - 1 + i % 2);
      all[bits].odd_bytes[i] = static_cast<uint8_t>(odd / 8 + i % 2);
      all[bits].even_factors[i / 2] = static_cast<uint16_t>(0x8000 >> even % 8);
      all[bits].odd_factors[i / 2] = static_cast<uint16_t>(0x100 >> odd % 8);
    }
  }
  return all;
}();

template <size_t MaxSymbols>
HARC_AVX2 void unpack_up_to(const uint8_t* in, size_t count, unsigned bits, const uint8_t* symbols,
                            uint8_t* out) {
  std::array<uint8_t, MaxSymbols> differences;
  take_differences(symbols, MaxSymbols, differences.data());
  const UnpackSteps& steps = kUnpackSteps[bits];
  const __m256i even_bytes = load_twice(&steps.even_bytes);
  const __m256i odd_bytes = load_twice(&steps.odd_bytes);
  const __m256i even_factors = load_twice(&steps.even_factors);
  const __m256i odd_factors = load_twice(&steps.odd_factors);
  const __m256i low_mask = _mm256_set1_epi16(static_cast<int16_t>((1 << bits) - 1));
  const __m256i high_mask = _mm256_slli_epi16(low_mask, 8);
  const size_t half_bytes = size_t{2} * bits;
  for (size_t done = 0; done < count; done += 32, in += 2 * half_bytes) {
    const __m256i bytes = load_halves(in, in + half_bytes);
    const __m256i even = _mm256_mulhi_epu16(_mm256_shuffle_epi8(bytes, even_bytes), even_factors);
    const __m256i odd = _mm256_mullo_epi16(_mm256_shuffle_epi8(bytes, odd_bytes), odd_factors);
    store(out + done,
          look_up<MaxSymbols>(differences.data(), (even & low_mask) | (odd & high_mask)));
  }
}

HARC_AVX2 inline void unpack_single_bits(const uint8_t* in, size_t count, const uint8_t* symbols,
                                         uint8_t* out) {
  constexpr int64_t kEachByte = 0x0101010101010101;
  const __m256i spread = _mm256_setr_epi64x(0, kEachByte, 2 * kEachByte, 3 * kEachByte);
  const __m256i each_bit = _mm256_set1_epi64x(static_cast<int64_t>(0x8040201008040201));
  const __m256i first = repeat(symbols[0]);
  const __m256i change = first ^ repeat(symbols[1]);
  for (size_t done = 0; done < count; done += 32, in += 4) {
    const __m256i bits = _mm256_shuffle_epi8(splat(load_le<uint32_t>(in)), spread) & each_bit;
    store(out + done, first ^ (change & _mm256_cmpeq_epi8(bits, each_bit)));
  }
}

HARC_AVX2 inline void unpack(const uint8_t* in, size_t count, unsigned bits, const uint8_t* symbols,
                             uint8_t* out) {
  if (bits == 0) {
    std::memset(out, symbols[0], count);
  } else if (bits == 1) {
    unpack_single_bits(in, count, symbols, out);
  } else if (bits <= 4) {
    unpack_up_to<16>(in, count, bits, symbols, out);
  } else if (bits == 5) {
    unpack_up_to<32>(in, count, bits, symbols, out);
  } else {
    unpack_up_to<64>(in, count, bits, symbols, out);
  }
}

}  // namespace harc::avx2
