// The AVX2 kernel: choosing and building codes. Its bitmap steps are in avx2_bitmaps.h.
#if defined(__x86_64__)

#include <numeric>

#include "core/huffman/kernels/avx2_bitmaps.h"
#include "core/huffman/kernels/lane_loops.h"
#include "core/huffman/kernels/plain_loops.h"
#include "core/huffman/kernels/trimmed_merge.h"

namespace harc::huffman {
namespace {

using avx2::equal_bytes, avx2::kPartitions, avx2::lane_signs, avx2::lanes_of, avx2::load,
    avx2::load_halves, avx2::load_widened, avx2::repeat, avx2::splat, avx2::store;

template <auto Function, typename... Args>
HARC_AVX2 auto with_avx2(Args... args) {
  return Function(args...);
}

HARC_AVX2 bool is_zero(__m256i lanes) {
  return _mm256_testz_si256(lanes, lanes) != 0;
}

// Whether any of the 32 symbols from there occurs. Most streams leave whole ranges unused.
HARC_AVX2 bool any_occurs(const uint32_t* counts) {
  return !is_zero(load(counts) | load(counts + 8) | load(counts + 16) | load(counts + 24));
}

// fixed_log2 of each lane. The fraction is doubled, so that the high half of a 16-bit product needs
// no shift; the other half of each lane is multiplied by 0.
HARC_AVX2 __m256i fixed_logs(__m256i counts) {
  constexpr uint32_t kOne = 1U << kLogFractionBits;
  const __m256i bits = _mm256_castps_si256(_mm256_cvtepi32_ps(counts));
  const __m256i linear =
      _mm256_sub_epi32(_mm256_srli_epi32(bits, 23 - kLogFractionBits), splat(size_t{127} * kOne));
  const __m256i doubled = _mm256_add_epi16(linear, linear);
  const __m256i bow =
      _mm256_mulhi_epu16(doubled, _mm256_sub_epi32(splat(kOne), linear & splat(kOne - 1)));
  const __m256i doubled_height = _mm256_sub_epi32(
      splat(size_t{2} * kBowHeight),
      _mm256_mulhi_epu16(doubled, splat(size_t{2} * kBowSlope)) & splat(~size_t{1}));
  return _mm256_add_epi32(linear, _mm256_mulhi_epu16(bow, doubled_height));
}

HARC_AVX2 CountSums sum_counts(const Counts& counts) {
  const __m256i zero = _mm256_setzero_si256();
  __m256i sums = zero;
  __m256i largest = zero;
  __m256i distinct = zero;
  for (size_t first = 0; first < kSymbolCount; first += 32) {
    if (!any_occurs(&counts[first])) continue;
    for (size_t symbol = first; symbol < first + 32; symbol += 8) {
      const __m256i eight = load(&counts[symbol]);
      const __m256i logs = fixed_logs(eight);
      sums += _mm256_mul_epu32(eight, logs) +
              _mm256_mul_epu32(_mm256_shuffle_epi32(eight, 0xf5), _mm256_shuffle_epi32(logs, 0xf5));
      largest = _mm256_max_epu32(largest, eight);
      distinct = _mm256_sub_epi32(distinct, _mm256_cmpgt_epi32(eight, zero));
    }
  }
  const auto each_sum = lanes_of<uint64_t>(sums);
  const auto each_distinct = lanes_of<uint32_t>(distinct);
  return {std::reduce(each_sum.begin(), each_sum.end()),
          std::ranges::max(lanes_of<uint32_t>(largest)),
          std::reduce(each_distinct.begin(), each_distinct.end())};
}

// Counts below 2^16 as their low and their high bytes, which one instruction multiplies by 32
// lengths. Splitting them once serves all presets.
class SplitCounts {
 public:
  HARC_AVX2 explicit SplitCounts(const Counts& counts) {
    const __m256i low_byte = _mm256_set1_epi16(0xff);
    __m256i all = _mm256_setzero_si256();
    for (size_t first = 0; first < kSymbolCount; first += 32) {
      const __m256i even = narrow(&counts[first], all);
      const __m256i odd = narrow(&counts[first + 8], all);
      const __m256i low = _mm256_packus_epi16(even & low_byte, odd & low_byte);
      store(&low_[first], low);
      store(&high_[first],
            _mm256_packus_epi16(_mm256_srli_epi16(even, 8), _mm256_srli_epi16(odd, 8)));
      store(&occurs_[first], _mm256_min_epu8(low | load(&high_[first]), repeat(1)));
    }
    has_high_ = !is_zero(all & splat(0xff00));
    fits_ = is_zero(all & splat(0xffff0000));
  }

  bool fits() const { return fits_; }

  HARC_AVX2 size_t coded_bits(const CodeLengths& lengths) const {
    __m256i wordless = _mm256_setzero_si256();
    for (size_t first = 0; first < kSymbolCount; first += 32) {
      wordless |= _mm256_subs_epu8(load(&occurs_[first]), load(&lengths[first]));
    }
    __m256i sums = products(low_, lengths);
    if (has_high_) sums = _mm256_add_epi32(sums, _mm256_slli_epi32(products(high_, lengths), 8));
    __m128i total = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
    total = _mm_add_epi32(total, _mm_unpackhi_epi64(total, total));
    const auto two = static_cast<uint64_t>(_mm_cvtsi128_si64(total));
    return is_zero(wordless) ? static_cast<uint32_t>(two + (two >> 32)) : kImpossibleBits;
  }

 private:
  using Bytes = std::array<uint8_t, kSymbolCount>;

  // Eight counts in the low half, and in the high half those that lie 16 further on.
  HARC_AVX2 static __m256i narrow(const uint32_t* counts, __m256i& all) {
    const __m256i first = load_halves(counts, counts + 16);
    const __m256i second = load_halves(counts + 4, counts + 20);
    all |= first | second;
    return _mm256_packus_epi32(first, second);
  }

  HARC_AVX2 static __m256i products(const Bytes& bytes, const CodeLengths& lengths) {
    static_assert(16 * 255 * kMaxCodeBits <= UINT16_MAX);
    __m256i sums = _mm256_setzero_si256();
    for (size_t first = 0; first < kSymbolCount; first += 32) {
      sums =
          _mm256_add_epi16(sums, _mm256_maddubs_epi16(load(&bytes[first]), load(&lengths[first])));
    }
    return _mm256_add_epi32(sums & splat(0xffff), _mm256_srli_epi32(sums, 16));
  }

  alignas(32) Bytes low_;
  Bytes high_;
  Bytes occurs_;  // 0 or 1
  bool has_high_;
  bool fits_;
};

HARC_AVX2 size_t coded_bits(const Counts& counts, const CodeLengths& lengths) {
  const SplitCounts split(counts);
  return split.fits() ? split.coded_bits(lengths) : plain::coded_bits(counts, lengths);
}

HARC_AVX2 PresetChoice choose_preset(const Counts& counts, std::span<const Preset> presets) {
  const SplitCounts split(counts);
  if (!split.fits()) return plain::choose_preset<coded_bits>(counts, presets);
  PresetChoice choice;
  for (size_t i = 0; i < presets.size(); ++i) {
    choice.consider(i, split.coded_bits(presets[i].lengths()));
  }
  return choice;
}

HARC_AVX2 CodeLengths optimal_lengths(const Counts& counts) {
  SymbolKeys keys;
  size_t symbols = 0;
  for (size_t first = 0; first < kSymbolCount; first += 32) {
    if (!any_occurs(&counts[first])) continue;
    for (size_t symbol = first; symbol < first + 32; symbol += 8) {
      const __m256i eight = load(&counts[symbol]);
      const uint32_t occur = lane_signs(_mm256_cmpgt_epi32(eight, _mm256_setzero_si256()));
      const __m256i lanes = load_widened(&kPartitions[occur][8]);
      const __m256i kept = _mm256_permutevar8x32_epi32(_mm256_slli_epi32(eight, 8), lanes);
      store(&keys[symbols], (kept | lanes) ^ splat(~symbol));  // key_of
      symbols += avx2::ones_in(occur);
    }
  }
  return lengths_by_trimmed_merge<32>(keys, symbols);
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

HARC_AVX2 Code sort_symbols(const LengthSets& sets) {
  SymbolSet used{};
  for (unsigned length = 1; length <= kMaxCodeBits; ++length) {
    for (size_t word = 0; word < used.size(); ++word) used[word] |= sets[length][word];
  }
  const size_t words = (used[2] | used[3]) != 0 ? 4 : 2;
  Code code;
  code.starts[0] = 0;
  uint8_t* next = code.symbols.data();
  for (unsigned length = 1; length <= kMaxCodeBits; ++length) {
    code.starts[length] = static_cast<uint16_t>(next - code.symbols.data());
    if (is_zero(load(&sets[length]))) continue;
    for (size_t word = 0; word < words; ++word) {
      const uint64_t others = ~sets[length][word];
      next = avx2::append_unmarked(next, load(&kAllSymbols[64 * word]), others & 0xffffffff);
      next = avx2::append_unmarked(next, load(&kAllSymbols[64 * word + 32]), others >> 32);
    }
  }
  code.starts.back() = static_cast<uint16_t>(next - code.symbols.data());
  return code;
}

}  // namespace

const Routines avx2_routines{
    .count = count_with_avx2,
    .sum_counts = sum_counts,
    .coded_bits = coded_bits,
    .choose_preset = choose_preset,
    .optimal_lengths = optimal_lengths,
    .group_by_length = group_by_length,
    .sort_symbols = sort_symbols,
    .write_subset = with_avx2<plain::write_subset<extract_with_bmi2>>,
    .read_subset = with_avx2<plain::read_subset<deposit_with_bmi2>>,
    .write_lanes = with_avx2<write_lanes>,
    .make_lookup_table = with_avx2<make_lookup_table>,
    .read_lanes = with_avx2<read_lanes>,
    .translate = avx2::translate,
    .partition = avx2::partition<true>,
    .partition_right = avx2::partition<false>,
    .pack = avx2::pack,
    .count_ones = avx2::count_ones,
    .merge = avx2::merge<true>,
    .merge_symbol = avx2::merge<false>,
    .unpack = avx2::unpack,
};

}  // namespace harc::huffman

#endif
