// The AVX-512 kernel: VBMI2 partitions or merges 64 bytes with two instructions. Compress and
// expand are used on registers and with merge masking only, because on Zen 4 and 5 the memory forms
// are slow and the zeroing forms wait for the old value of their destination.
#if defined(__x86_64__)

#include "core/huffman/kernels/lane_loops.h"
#include "core/huffman/kernels/package_merge.h"
#include "core/huffman/kernels/plain_loops.h"
#include "core/huffman/kernels/x86.h"

namespace harc::huffman {
namespace {

template <auto Function, typename... Args>
HARC_AVX512 auto with_avx512(Args... args) {
  return Function(args...);
}

HARC_AVX512 __m512i load(const void* from) {
  return _mm512_loadu_si512(from);
}

// Keeps the compiler from folding the load into the next instruction.
HARC_AVX512 __m512i load_to_register(const void* from) {
  __m512i bytes = load(from);
  asm("" : "+v"(bytes));
  return bytes;
}

HARC_AVX512 __m512i repeat(size_t byte) {
  return _mm512_set1_epi8(static_cast<char>(byte));
}

HARC_AVX512 CodeLengths optimal_lengths(const Counts& counts) {
  constexpr size_t kWidth = 16;
  alignas(kVectorBytes) std::array<int32_t, kSymbolCount + 2 * kWidth> keys;
  size_t symbols = 0;
  for (size_t first = 0; first < kSymbolCount; first += kWidth) {
    const __m512i some = load(&counts[first]);
    const __m512i all =
        _mm512_slli_epi32(some, 8) | _mm512_cvtepu8_epi32(_mm_loadu_epi8(&kAllSymbols[first]));
    const __mmask16 present = _mm512_test_epi32_mask(some, some);
    _mm512_storeu_si512(&keys[symbols], _mm512_mask_compress_epi32(all, present, all));
    symbols += static_cast<size_t>(std::popcount(unsigned{present}));
  }
  return PackageMerge<int32_t, kWidth>::from_keys(keys.data(), symbols);
}

HARC_AVX512 LengthSets group_by_length(const CodeLengths& lengths) {
  LengthSets sets;
  for (size_t word = 0; word < sets[0].size(); ++word) {
    const __m512i some = load(&lengths[64 * word]);
    for (unsigned length = 0; length <= kMaxCodeBits; ++length) {
      sets[length][word] = _mm512_cmpeq_epi8_mask(some, repeat(length));
    }
  }
  return sets;
}

HARC_AVX512 Code sort_symbols(const LengthSets& sets) {
  Code code;
  code.starts[0] = 0;
  uint8_t* next = code.symbols.data();
  for (unsigned length = 1; length <= kMaxCodeBits; ++length) {
    code.starts[length] = static_cast<uint16_t>(next - code.symbols.data());
    for (size_t word = 0; word < sets[length].size(); ++word) {
      next = append_selected(next, sets[length][word], load(&kAllSymbols[64 * word]));
    }
  }
  code.starts.back() = static_cast<uint16_t>(next - code.symbols.data());
  return code;
}

HARC_AVX512 LookupTable make_lookup_table_by_shuffles(const Code& code) {
  LookupTable table;
  const unsigned index_bits = code.longest();
  size_t filled = 0;
  for (unsigned length = 1; length <= index_bits; ++length) {
    // Each symbol fills 2^shift entries. The 16-bit shift spoils the top bits of a byte only.
    const unsigned shift = index_bits - length;
    const __m512i spread = _mm512_srl_epi16(load(kAllSymbols.data()), _mm_cvtsi64_si128(shift)) &
                           repeat(size_t{63} >> shift);
    const uint8_t* symbols = &code.symbols[code.starts[length]];
    const size_t entries = size_t{code.count(length)} << shift;
    for (size_t done = 0; done < entries; done += 64) {
      _mm512_storeu_si512(&table.symbols[filled + done],
                          _mm512_permutexvar_epi8(spread, load(symbols + (done >> shift))));
      _mm512_storeu_si512(&table.lengths[filled + done], repeat(length));
    }
    filled += entries;
  }
  table.index_bits = index_bits;
  return table;
}

HARC_AVX512 void translate(const uint8_t* in, size_t count, const uint8_t* table, uint8_t* out) {
  const __m512i first = load(table);
  const __m512i second = load(table + 64);
  const __m512i third = load(table + 128);
  const __m512i fourth = load(table + 192);
  for (size_t done = 0; done < count; done += 64) {
    const __m512i bytes = load(in + done);
    const __m512i low = _mm512_permutex2var_epi8(first, bytes, second);
    const __m512i high = _mm512_permutex2var_epi8(third, bytes, fourth);
    _mm512_storeu_si512(out + done, _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), low, high));
  }
}

template <bool CloseGaps>
HARC_AVX512 size_t partition(uint8_t* ranks, size_t count, uint8_t threshold, uint8_t* right,
                             uint8_t* bitmap) {
  const __m512i limit = repeat(threshold);
  uint8_t* left_end = ranks;
  uint8_t* right_end = right;
  for (size_t done = 0; done < count; done += 64, bitmap += 8) {
    const __m512i some = load(ranks + done);
    const uint64_t bits = _mm512_cmpge_epu8_mask(some, limit);
    store_le(bitmap, bits);
    if constexpr (CloseGaps) {
      left_end = append_selected(left_end, _mm512_cmplt_epu8_mask(some, limit), some);
    }
    right_end = append_selected(right_end, bits, some);
  }
  return static_cast<size_t>(right_end - right);
}

HARC_AVX512 void pack(const uint8_t* ranks, size_t count, uint8_t first, unsigned bits,
                      uint8_t* out) {
  const __m512i pair_weights = _mm512_set1_epi16(static_cast<int16_t>(1 | 256 << bits));
  const __m512i four_weights = _mm512_set1_epi32(1 | 65536 << 2 * bits);
  const __m512i gap = _mm512_set1_epi64(32 - 4 * bits);
  const __m512i low_four = _mm512_set1_epi64((1 << 4 * bits) - 1);
  const __m512i join = load(&kJoinLanes[bits]);
  for (size_t done = 0; done < count; done += 64, out += size_t{8} * bits) {
    const __m512i indices = _mm512_sub_epi8(load(ranks + done), repeat(first));
    const __m512i fours =
        _mm512_madd_epi16(_mm512_maddubs_epi16(indices, pair_weights), four_weights);
    const __m512i eights = (fours & low_four) | (_mm512_srlv_epi64(fours, gap) & ~low_four);
    _mm512_storeu_si512(out, _mm512_permutexvar_epi8(join, eights));
  }
}

HARC_AVX512 size_t count_ones(const uint8_t* bitmap, size_t count) {
  __m512i sums = _mm512_setzero_si512();
  for (; count > 512; count -= 512, bitmap += 64) sums += _mm512_popcnt_epi64(load(bitmap));
  // Shift the bits past the end out of each lane.
  const __m512i lane_ends = _mm512_setr_epi64(64, 128, 192, 256, 320, 384, 448, 512);
  const __m512i excess =
      _mm512_max_epi64(lane_ends - static_cast<int64_t>(count), _mm512_setzero_si512());
  sums += _mm512_popcnt_epi64(_mm512_sllv_epi64(load(bitmap), excess));
  return static_cast<size_t>(_mm512_reduce_add_epi64(sums));
}

template <bool LeftIsList>
HARC_AVX512 void merge(const uint8_t* bitmap, size_t count, const uint8_t* left,
                       const uint8_t* right, uint8_t* out) {
  const __m512i symbol = repeat(LeftIsList ? 0 : *left);
  for (size_t done = 0; done < count; done += 64, bitmap += 8) {
    // Left to itself, the compiler moves the mask over from an integer register, which is a third
    // slower than loading it again.
    __mmask64 bits;
    asm("kmovq %1, %0" : "=k"(bits) : "m"(*reinterpret_cast<const uint8_t(*)[8]>(bitmap)));
    const auto ones = static_cast<size_t>(std::popcount(load_le<uint64_t>(bitmap)));
    __m512i lefts = symbol;
    if constexpr (LeftIsList) {
      lefts = load_to_register(left);
      lefts = _mm512_mask_expand_epi8(lefts, _knot_mask64(bits), lefts);
      left += 64 - ones;
    }
    _mm512_storeu_si512(out + done, _mm512_mask_expand_epi8(lefts, bits, load_to_register(right)));
    right += ones;
  }
}

// The first gives each 64-bit lane the bytes of its eight indices; the second says at which bit of
// the lane each index starts.
constexpr auto kSpreadEights =
    shuffles_by_leaf_bits<kVectorBytes>([](size_t bits, size_t i) { return i / 8 * bits + i % 8; });
constexpr auto kIndexStarts =
    shuffles_by_leaf_bits<kVectorBytes>([](size_t bits, size_t i) { return i % 8 * bits; });

HARC_AVX512 void unpack(const uint8_t* in, size_t count, unsigned bits, const uint8_t* symbols,
                        uint8_t* out) {
  const __m512i spread = load(&kSpreadEights[bits]);
  const __m512i starts = load(&kIndexStarts[bits]);
  // With the symbols repeated to fill the table, the bits above an index do not matter.
  const __m512i table =
      _mm512_permutexvar_epi8(load(kAllSymbols.data()) & repeat((1U << bits) - 1), load(symbols));
  for (size_t done = 0; done < count; done += 64, in += size_t{8} * bits) {
    const __m512i eights = _mm512_permutexvar_epi8(spread, load(in));
    const __m512i indices = _mm512_multishift_epi64_epi8(starts, eights);
    _mm512_storeu_si512(out + done, _mm512_permutexvar_epi8(indices, table));
  }
}

}  // namespace

const Routines avx512_routines{
    .count = count_with_avx512,
    .sum_counts = with_avx512<plain::sum_counts>,
    .coded_bits = with_avx512<plain::coded_bits>,
    .choose_preset =
        plain::choose_preset<with_avx512<plain::coded_bits, const Counts&, const CodeLengths&>>,
    .optimal_lengths = optimal_lengths,
    .group_by_length = group_by_length,
    .sort_symbols = sort_symbols,
    .write_subset = with_avx512<plain::write_subset<extract_with_bmi2>>,
    .read_subset = with_avx512<plain::read_subset<deposit_with_bmi2>>,
    .write_lanes = with_avx512<write_lanes>,
    .make_lookup_table = make_lookup_table_by_shuffles,
    .read_lanes = with_avx512<read_lanes>,
    .translate = translate,
    .partition = partition<true>,
    .partition_right = partition<false>,
    .pack = pack,
    .count_ones = count_ones,
    .merge = merge<true>,
    .merge_symbol = merge<false>,
    .unpack = unpack,
};

}  // namespace harc::huffman

#endif
