// The AVX2 kernel. It has no instruction to compress or expand bytes, so each byte of a bitmap
// looks up a byte shuffle that does the same.
#if defined(__x86_64__)

#include <numeric>

#include "core/huffman/kernels/avx2_vectors.h"
#include "core/huffman/kernels/lane_loops.h"
#include "core/huffman/kernels/package_merge.h"
#include "core/huffman/kernels/plain_loops.h"

namespace harc::huffman {
namespace {

using avx2::kPartitions, avx2::Shuffles, avx2::equal_bytes, avx2::lane_signs, avx2::lanes_of,
    avx2::load, avx2::load_half, avx2::load_halves, avx2::load_twice, avx2::load_widened,
    avx2::repeat, avx2::splat, avx2::store, avx2::store_half;

template <auto Function, typename... Args>
HARC_AVX2 auto with_avx2(Args... args) {
  return Function(args...);
}

// a * b / 2^15 for lanes below 2^15. A `b` of 2^15 is right only with an `a` of 0.
HARC_AVX2 __m256i scaled_product(__m256i a, __m256i b) {
  return _mm256_srli_epi32(_mm256_madd_epi16(a, b), kLogFractionBits);
}

// fixed_log2 of each lane.
HARC_AVX2 __m256i fixed_logs(__m256i counts) {
  constexpr uint32_t kOne = 1U << kLogFractionBits;
  const __m256i bits = _mm256_castps_si256(_mm256_cvtepi32_ps(counts));
  const __m256i linear =
      _mm256_sub_epi32(_mm256_srli_epi32(bits, 23 - kLogFractionBits), splat(size_t{127} * kOne));
  const __m256i fraction = linear & splat(kOne - 1);
  const __m256i bow = scaled_product(fraction, _mm256_sub_epi32(splat(kOne), fraction));
  const __m256i height =
      _mm256_sub_epi32(splat(kBowHeight), scaled_product(fraction, splat(kBowSlope)));
  return _mm256_add_epi32(linear, scaled_product(bow, height));
}

HARC_AVX2 CountSums sum_counts(const Counts& counts) {
  const __m256i zero = _mm256_setzero_si256();
  __m256i sums = zero;
  __m256i largest = zero;
  uint32_t distinct = 0;
  for (size_t symbol = 0; symbol < kSymbolCount; symbol += 8) {
    const __m256i eight = load(&counts[symbol]);
    const __m256i logs = fixed_logs(eight);
    sums += _mm256_mul_epu32(eight, logs) +
            _mm256_mul_epu32(_mm256_srli_epi64(eight, 32), _mm256_srli_epi64(logs, 32));
    largest = _mm256_max_epu32(largest, eight);
    distinct += static_cast<uint32_t>(std::popcount(lane_signs(_mm256_cmpgt_epi32(eight, zero))));
  }
  const auto each = lanes_of<uint64_t>(sums);
  return {std::reduce(each.begin(), each.end()), std::ranges::max(lanes_of<uint32_t>(largest)),
          distinct};
}

HARC_AVX2 size_t coded_bits(const Counts& counts, const CodeLengths& lengths) {
  const __m256i zero = _mm256_setzero_si256();
  __m256i sums = zero;
  __m256i wordless = zero;
  for (size_t symbol = 0; symbol < kSymbolCount; symbol += 8) {
    const __m256i eight = load(&counts[symbol]);
    const __m256i bits = load_widened(&lengths[symbol]);
    sums = _mm256_add_epi32(sums, _mm256_mullo_epi32(eight, bits));
    wordless |= eight & _mm256_cmpeq_epi32(bits, zero);
  }
  if (_mm256_testz_si256(wordless, wordless) == 0) return kImpossibleBits;
  const auto each = lanes_of<uint32_t>(sums);
  return std::reduce(each.begin(), each.end());
}

HARC_AVX2 LengthSets group_by_length(const CodeLengths& lengths) {
  LengthSets sets;
  for (size_t word = 0; word < sets[0].size(); ++word) {
    const __m256i low = load(&lengths[64 * word]);
    const __m256i high = load(&lengths[64 * word + 32]);
    for (unsigned length = 0; length <= kMaxCodeBits; ++length) {
      sets[length][word] =
          equal_bytes(low, repeat(length)) | uint64_t{equal_bytes(high, repeat(length))} << 32;
    }
  }
  return sets;
}

// Looks up the bytes below 128; the others give 0. A shuffle reaches one row of 16 entries and
// gives 0 for a negative index, so each row holds the difference from the row before.
HARC_AVX2 __m256i look_up_half(const uint8_t* differences, __m256i bytes) {
  __m256i result = _mm256_setzero_si256();
  for (size_t row = 0; row < 128; row += 16) {
    result ^= _mm256_shuffle_epi8(load_twice(differences + row), bytes);
    bytes = _mm256_subs_epi8(bytes, repeat(16));
  }
  return result;
}

HARC_AVX2 void translate(const uint8_t* in, size_t count, const uint8_t* table, uint8_t* out) {
  std::array<uint8_t, kSymbolCount> differences;
  for (size_t row = 0; row < kSymbolCount; row += 16) {
    const __m128i before = row % 128 == 0 ? _mm_setzero_si128() : load_half(table + row - 16);
    store_half(&differences[row], load_half(table + row) ^ before);
  }
  for (size_t done = 0; done < count; done += 32) {
    const __m256i bytes = load(in + done);
    __m256i result = look_up_half(differences.data(), bytes);
    if (_mm256_movemask_epi8(bytes) != 0) {
      result |= look_up_half(&differences[128], bytes ^ repeat(128));
    }
    store(out + done, result);
  }
}

template <bool CloseGaps>
HARC_AVX2 size_t partition(uint8_t* ranks, size_t count, uint8_t threshold, uint8_t* right,
                           uint8_t* bitmap) {
  const __m256i limit = repeat(threshold);
  size_t ones = 0;
  for (size_t done = 0; done < count; done += 32, bitmap += 4) {
    const __m256i all = load(ranks + done);
    const uint32_t bits = equal_bytes(_mm256_max_epu8(all, limit), all);
    store_le(bitmap, bits);
    for (size_t i = 0; i < 32; i += 8) {
      const size_t byte = bitmap[i / 8];
      uint8_t* from = ranks + done + i;
      const __m128i sides = _mm_shuffle_epi8(_mm_loadu_si64(from), load_half(&kPartitions[byte]));
      if constexpr (CloseGaps) _mm_storeu_si64(from - ones, sides);
      _mm_storeh_pi(reinterpret_cast<__m64*>(right + ones), _mm_castsi128_ps(sides));
      ones += static_cast<size_t>(std::popcount(byte));
    }
  }
  return ones;
}

HARC_AVX2 void pack(const uint8_t* ranks, size_t count, uint8_t first, unsigned bits,
                    uint8_t* out) {
  const __m256i pair_weights = _mm256_set1_epi16(static_cast<int16_t>(1 | 256 << bits));
  const __m256i four_weights = _mm256_set1_epi32(1 | 65536 << 2 * bits);
  const __m256i gap = _mm256_set1_epi64x(32 - 4 * bits);
  const __m256i join = load_twice(&kJoinLanes[bits]);
  const __m256i zero = _mm256_setzero_si256();
  const size_t half_bytes = size_t{2} * bits;
  for (size_t done = 0; done < count; done += 32, out += 2 * half_bytes) {
    const __m256i indices = _mm256_sub_epi8(load(ranks + done), repeat(first));
    const __m256i fours =
        _mm256_madd_epi16(_mm256_maddubs_epi16(indices, pair_weights), four_weights);
    const __m256i eights = _mm256_blend_epi32(fours, zero, 0xaa) |
                           _mm256_srlv_epi64(_mm256_blend_epi32(fours, zero, 0x55), gap);
    const __m256i packed = _mm256_shuffle_epi8(eights, join);
    store_half(out, _mm256_castsi256_si128(packed));
    store_half(out + half_bytes, _mm256_extracti128_si256(packed, 1));
  }
}

// The shuffle for 16 bits is the sum of one entry for each byte. It holds the index in the right
// list, or the complement of the index in the left one, which a shuffle takes for "zero". Both grow
// by one with each 1 bit that comes before, so the low byte's count is added to the high half.
constexpr Shuffles merge_shuffles(size_t first) {
  Shuffles shuffles{};
  for (size_t bits = 0; bits < 256; ++bits) {
    size_t ones = 0;
    for (size_t i = first; i < 16; ++i) {
      const bool from_left = i < first + 8 && (bits >> (i - first) & 1) == 0;
      shuffles[bits][i] = static_cast<uint8_t>(from_left ? ~(i - ones) : ones);
      ones += bits >> (i - first) & 1;
    }
  }
  return shuffles;
}

alignas(16) constexpr Shuffles kLowMerges = merge_shuffles(0);
alignas(16) constexpr Shuffles kHighMerges = merge_shuffles(8);

template <bool LeftIsList>
HARC_AVX2 void merge(const uint8_t* bitmap, size_t count, const uint8_t* left, const uint8_t* right,
                     uint8_t* out) {
  const __m256i symbol = repeat(LeftIsList ? 0 : *left);
  for (size_t done = 0; done < count; done += 32, bitmap += 4) {
    const auto bits = load_le<uint32_t>(bitmap);
    const auto low_ones = static_cast<size_t>(_mm_popcnt_u64(bits & 0xffff));
    const auto ones = static_cast<size_t>(_mm_popcnt_u64(bits));
    const __m256i shuffle =
        _mm256_add_epi8(load_halves(&kLowMerges[bitmap[0]], &kLowMerges[bitmap[2]]),
                        load_halves(&kHighMerges[bitmap[1]], &kHighMerges[bitmap[3]]));
    const __m256i rights = _mm256_shuffle_epi8(load_halves(right, right + low_ones), shuffle);
    right += ones;
    if constexpr (LeftIsList) {
      const __m256i lefts = _mm256_shuffle_epi8(load_halves(left, left + 16 - low_ones), ~shuffle);
      store(out + done, lefts | rights);
      left += 32 - ones;
    } else {
      store(out + done, _mm256_blendv_epi8(rights, symbol, shuffle));
    }
  }
}

// Gives each 32-bit lane the bytes that hold its four indices.
constexpr auto kSpreadFours =
    shuffles_by_leaf_bits<16>([](size_t bits, size_t i) { return i / 4 * bits / 2 + i % 4; });

// A shuffle reaches 16 symbols; each further bit of the index chooses between two lookups.
template <unsigned Bits>
HARC_AVX2 __m256i look_up(const uint8_t* symbols, __m256i indices) {
  if constexpr (Bits <= 4) {
    return _mm256_shuffle_epi8(load_twice(symbols), indices);
  } else {
    return _mm256_blendv_epi8(look_up<Bits - 1>(symbols, indices),
                              look_up<Bits - 1>(symbols + (1 << (Bits - 1)), indices),
                              _mm256_slli_epi16(indices, 8 - Bits));
  }
}

template <unsigned MaxBits>
HARC_AVX2 void unpack_up_to(const uint8_t* in, size_t count, unsigned bits,
                            const uint8_t* __restrict symbols, uint8_t* out) {
  const __m256i spread = load_twice(&kSpreadFours[bits]);
  const __m256i odd_start = _mm256_set1_epi64x(int64_t{bits % 2} * 4 << 32);
  const __m256i pair_gap = _mm256_set1_epi32(static_cast<int>(16 - 2 * bits));
  const __m256i single_gap = _mm256_set1_epi16(static_cast<int16_t>(256 >> bits));
  const __m256i low_mask = _mm256_set1_epi16(static_cast<int16_t>((1 << bits) - 1));
  const __m256i high_mask = _mm256_slli_epi16(low_mask, 8);
  const size_t half_bytes = size_t{2} * bits;
  for (size_t done = 0; done < count; done += 32, in += 2 * half_bytes) {
    const __m256i fours =
        _mm256_srlv_epi32(_mm256_shuffle_epi8(load_halves(in, in + half_bytes), spread), odd_start);
    const __m256i pairs = _mm256_blend_epi16(fours, _mm256_sllv_epi32(fours, pair_gap), 0xaa);
    const __m256i indices =
        (pairs & low_mask) | (_mm256_mullo_epi16(pairs, single_gap) & high_mask);
    store(out + done, look_up<MaxBits>(symbols, indices));
  }
}

HARC_AVX2 void unpack(const uint8_t* in, size_t count, unsigned bits, const uint8_t* symbols,
                      uint8_t* out) {
  if (bits == 0) {
    std::memset(out, symbols[0], count);
  } else if (bits <= 4) {
    unpack_up_to<4>(in, count, bits, symbols, out);
  } else {
    unpack_up_to<kMaxLeafBits>(in, count, bits, symbols, out);
  }
}

}  // namespace

const Routines avx2_routines{
    .count = with_avx2<plain::count>,
    .sum_counts = sum_counts,
    .coded_bits = coded_bits,
    .optimal_lengths = with_avx2<PackageMerge<int32_t, 8>::optimal_lengths>,
    .group_by_length = group_by_length,
    .sort_symbols = with_avx2<plain::sort_symbols>,
    .write_subset = with_avx2<plain::write_subset<extract_with_bmi2>>,
    .read_subset = with_avx2<plain::read_subset<deposit_with_bmi2>>,
    .write_lanes = with_avx2<write_lanes>,
    .make_lookup_table = with_avx2<make_lookup_table>,
    .read_lanes = with_avx2<read_lanes>,
    .translate = translate,
    .partition = partition<true>,
    .partition_right = partition<false>,
    .pack = pack,
    .count_ones = with_avx2<plain::count_ones>,
    .merge = merge<true>,
    .merge_symbol = merge<false>,
    .unpack = unpack,
};

}  // namespace harc::huffman

#endif
