// The steps that gain from AVX-512: sixteen positions or matches, or 64 tokens, at a time.
// Compress and expand merge into a register, as their other forms are slow on Zen 4 and 5.
#if defined(__x86_64__)

#include "core/huffman/kernels/x86.h"
#include "core/lz/kernels/copy_loop.h"
#include "core/lz/kernels/match_loop.h"
#include "core/lz/kernels/split_loop.h"

namespace harc::lz {
namespace {

constexpr size_t kLanes = 16;

HARC_AVX512 __m512i load(const void* from) {
  return _mm512_loadu_si512(from);
}

HARC_AVX512 __m512i splat(size_t value) {
  return _mm512_set1_epi32(static_cast<int>(value));
}

HARC_AVX512 __m512i lane_numbers() {
  return _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
}

HARC_AVX512 __mmask16 first_lanes(size_t count) {
  return static_cast<__mmask16>(_bzhi_u32(0xFFFF, static_cast<uint32_t>(std::min(count, kLanes))));
}

// The byte permutation that fills each lane with the word at that lane's offset.
HARC_AVX512 __m512i words_at(__m512i offsets) {
  return _mm512_add_epi32(_mm512_mullo_epi32(offsets, splat(0x01010101)), splat(0x03020100));
}

// Moves the lanes up, and fills the gap from the top of `before`.
template <int kCount>
HARC_AVX512 __m512i shift_lanes(__m512i lanes, __m512i before) {
  return _mm512_alignr_epi32(lanes, before, kLanes - kCount);
}

HARC_AVX512 void store_bytes(uint8_t* to, __m512i lanes) {
  _mm_storeu_si128(reinterpret_cast<__m128i*>(to), _mm512_cvtusepi32_epi8(lanes));
}

HARC_AVX512 __m512i compress(__mmask16 keep, __m512i lanes) {
  return _mm512_mask_compress_epi32(lanes, keep, lanes);
}

HARC_AVX512 __m512i running_sums(__m512i lanes) {
  const __m512i zero = _mm512_setzero_si512();
  lanes = _mm512_add_epi32(lanes, shift_lanes<1>(lanes, zero));
  lanes = _mm512_add_epi32(lanes, shift_lanes<2>(lanes, zero));
  lanes = _mm512_add_epi32(lanes, shift_lanes<4>(lanes, zero));
  return _mm512_add_epi32(lanes, shift_lanes<8>(lanes, zero));
}

// Gives each lane in `open` the distance two lanes before it, doubling the reach at each step.
HARC_AVX512 __m512i fill_older(__m512i distances, __m512i before, __mmask16 open) {
  distances = _mm512_mask_mov_epi32(distances, open, shift_lanes<2>(distances, before));
  open &= open << 2;
  distances = _mm512_mask_mov_epi32(distances, open, shift_lanes<4>(distances, before));
  open &= open << 4;
  distances = _mm512_mask_mov_epi32(distances, open, shift_lanes<8>(distances, before));
  open &= open << 8;
  return _mm512_mask_mov_epi32(distances, open, before);
}

HARC_AVX512 __m512i differences_at(const MatchState& state, size_t index) {
  return _mm512_sub_epi32(load(&state.entries[index]), load(&state.replaced[index]));
}

HARC_AVX512 __mmask16 are_distances(__m512i lanes) {
  return _mm512_cmplt_epu32_mask(_mm512_sub_epi32(lanes, splat(1)), splat(kMaxBlockBytes - 1));
}

// Adds `bias` to 64 length fields, puts the next bytes of `escaped` in place of those that
// escape, and stores them. Returns the rest of `escaped`.
HARC_AVX512 const uint8_t* spread(__m512i fields, char escape, char bias, const uint8_t* escaped,
                                  uint8_t* to) {
  const __mmask64 escapes = _mm512_cmpeq_epi8_mask(fields, _mm512_set1_epi8(escape));
  _mm512_storeu_si512(to, _mm512_mask_expand_epi8(_mm512_add_epi8(fields, _mm512_set1_epi8(bias)),
                                                  escapes, load(escaped)));
  return escaped + std::popcount(escapes);
}

struct MatchSteps {
  HARC_AVX512 static void hash(MatchState& state, const uint8_t* in, Range strip) {
    const __m512i heads = words_at(lane_numbers());
    const __m512i tails =
        words_at(_mm512_add_epi32(lane_numbers(), splat(state.shape.key_bytes - 4)));
    const __m512i slot_shift = splat(32 - state.shape.table_bits);
    __m512i positions = _mm512_add_epi32(lane_numbers(), splat(strip.begin - kFirstPosition));
    for (size_t first = 0; first < strip.size(); first += kCompareBytes) {
      for (size_t i = first; i != first + kCompareBytes; i += kLanes) {
        const __m512i bytes = load(in + strip.begin + i);
        const __m512i hashes = _mm512_add_epi32(
            _mm512_mullo_epi32(_mm512_permutexvar_epi8(heads, bytes), splat(kHeadFactor)),
            _mm512_mullo_epi32(_mm512_permutexvar_epi8(tails, bytes), splat(kTailFactor)));
        const __m512i tags =
            _mm512_and_si512(_mm512_slli_epi32(hashes, kTagShift), splat(kTagMask));
        _mm512_storeu_si512(&state.slots[i], _mm512_srlv_epi32(hashes, slot_shift));
        _mm512_storeu_si512(&state.entries[i], _mm512_or_si512(tags, positions));
        positions = _mm512_add_epi32(positions, splat(kLanes));
      }
    }
  }

  HARC_AVX512 static void mark(MatchState& state, size_t count) {
    __m512i here = differences_at(state, 0);
    for (size_t first = 0; first < count; first += kCompareBytes) {
      for (size_t i = first; i != first + kCompareBytes; i += kLanes) {
        const __m512i next = differences_at(state, i + kLanes);
        const __m512i later = _mm512_alignr_epi32(next, here, kLazyPositions);
        const __mmask16 outdone = _mm512_mask_cmpgt_epu32_mask(
            are_distances(later), _mm512_sub_epi32(later, splat(kRankBias)),
            _mm512_sub_epi32(here, splat(kRankBias)));
        _mm512_storeu_si512(&state.candidates[i], here);
        store_le<uint16_t>(&state.hits[i / 8], _kandn_mask16(outdone, are_distances(here)));
        here = next;
      }
    }
  }

  HARC_AVX512 static uint64_t differences(const uint8_t* left, const uint8_t* right) {
    return _mm512_cmpneq_epi8_mask(load(left), load(right));
  }
};

HARC_AVX512 void make_tokens_wide(const Sequences& sequences, Streams& streams, RawFields& raw) {
  size_t literal_escapes = 0;
  size_t match_escapes = 0;
  size_t new_distances = 0;
  __m512i before = splat(kInitialDistance);
  for (size_t i = 0, count = sequences.count; i < count; i += kLanes) {
    const __mmask16 live = first_lanes(count - i);
    const __m512i literal = _mm512_maskz_loadu_epi32(live, &sequences.literal_lengths[i]);
    const __m512i match = _mm512_maskz_loadu_epi32(live, &sequences.match_lengths[i]);
    const __m512i distances = load(&sequences.distances[i]);
    const __mmask16 is_new =
        _mm512_mask_cmpneq_epi32_mask(live, distances, shift_lanes<1>(distances, before));
    const __mmask16 long_literal = _mm512_cmpge_epu32_mask(literal, splat(kLiteralEscape));
    const __mmask16 long_match =
        _mm512_cmpge_epu32_mask(match, splat(kMatchEscape + kMinMatchBytes));
    const __m512i fields = _mm512_or_si512(
        _mm512_slli_epi32(_mm512_min_epu32(literal, splat(kLiteralEscape)), kLiteralShift),
        _mm512_min_epu32(_mm512_sub_epi32(match, splat(kMinMatchBytes)), splat(kMatchEscape)));

    store_bytes(&streams.tokens[i],
                _mm512_mask_or_epi32(fields, is_new, fields, splat(1U << kNewDistanceShift)));
    store_bytes(&streams.literal_lengths[literal_escapes], compress(long_literal, literal));
    store_bytes(&streams.match_lengths[match_escapes], compress(long_match, match));
    _mm512_storeu_si512(&streams.distances[kInitialDistances + new_distances],
                        compress(is_new, distances));
    literal_escapes += std::popcount(long_literal);
    match_escapes += std::popcount(long_match);
    new_distances += std::popcount(is_new);
    before = distances;

    uint32_t longest =
        _mm512_cmpge_epu32_mask(_mm512_max_epu32(literal, match), splat(kLongLength));
    for (; longest != 0; longest &= longest - 1) {
      const size_t at = i + std::countr_zero(longest);
      append_long_lengths(sequences.literal_lengths[at], sequences.match_lengths[at], raw);
    }
  }
  streams.literal_lengths.count = literal_escapes;
  streams.match_lengths.count = match_escapes;
  streams.distance_codes.count = new_distances;
}

HARC_AVX512 void encode_distances_wide(Streams& streams, RawFields& raw) {
  BitPacker packer(raw.distance_bits.data());
  for (size_t i = 0, count = streams.distance_codes.count; i < count; i += kLanes) {
    const __m512i distances = load(&streams.distances[kInitialDistances + i]);
    const __mmask16 named = _mm512_mask_cmpneq_epi32_mask(first_lanes(count - i), distances,
                                                          load(&streams.distances[i]));
    const __m512i biased = _mm512_add_epi32(distances, splat(kDistanceBias));
    const __m512i high = _mm512_srli_epi32(biased, kLowBits);
    const __m512i widths = _mm512_maskz_sub_epi32(named, splat(31), _mm512_lzcnt_epi32(high));
    const __m512i bits = _mm512_maskz_xor_epi32(named, high, _mm512_sllv_epi32(splat(1), widths));
    store_bytes(
        &streams.distance_codes[i],
        _mm512_mask_or_epi32(splat(kOlderDistanceCode), named, _mm512_slli_epi32(widths, kLowBits),
                             _mm512_and_si512(biased, splat(kLowMask))));

    // Joining neighbours first halves the serial work.
    const __m512i even_widths = _mm512_maskz_mov_epi32(0x5555, widths);
    std::array<uint64_t, kLanes / 2> pairs;
    std::array<uint64_t, kLanes / 2> pair_widths;
    _mm512_storeu_si512(
        pairs.data(), _mm512_or_si512(_mm512_maskz_mov_epi32(0x5555, bits),
                                      _mm512_sllv_epi64(_mm512_srli_epi64(bits, 32), even_widths)));
    _mm512_storeu_si512(pair_widths.data(),
                        _mm512_add_epi64(even_widths, _mm512_srli_epi64(widths, 32)));
    for (size_t pair = 0; pair < pairs.size(); ++pair) packer.put(pairs[pair], pair_widths[pair]);
  }
  raw.distance_bits.count = packer.size();
}

HARC_AVX512 size_t decode_distances_wide(Streams& streams, ByteView in) {
  size_t bits_read = 0;
  __m512i before = splat(kInitialDistance);
  for (size_t i = 0, count = streams.distance_codes.count; i < count; i += kLanes) {
    if (bits_read > 8 * in.size()) break;
    const __m512i codes = _mm512_cvtepu8_epi32(
        _mm_maskz_loadu_epi8(first_lanes(count - i), &streams.distance_codes[i]));
    const __mmask16 named = _mm512_cmpneq_epi32_mask(codes, splat(kOlderDistanceCode));
    const __m512i widths = _mm512_maskz_srli_epi32(named, codes, kLowBits);
    const __m512i ends = running_sums(widths);
    const __m512i starts = _mm512_add_epi32(_mm512_sub_epi32(ends, widths), splat(bits_read % 8));
    const __m512i words = _mm512_permutexvar_epi8(words_at(_mm512_srli_epi32(starts, 3)),
                                                  load(in.data() + bits_read / 8));
    const __m512i bits = _mm512_srlv_epi32(words, _mm512_and_si512(starts, splat(7)));
    const __m512i top = _mm512_sllv_epi32(splat(1), widths);
    const __m512i high =
        _mm512_or_si512(top, _mm512_and_si512(bits, _mm512_sub_epi32(top, splat(1))));
    const __m512i biased = _mm512_or_si512(_mm512_slli_epi32(high, kLowBits),
                                           _mm512_and_si512(codes, splat(kLowMask)));
    before = fill_older(_mm512_sub_epi32(biased, splat(kDistanceBias)), before,
                        static_cast<__mmask16>(~named));
    _mm512_storeu_si512(&streams.distances[kInitialDistances + i], before);
    bits_read += static_cast<size_t>(_mm_extract_epi32(_mm512_extracti32x4_epi32(ends, 3), 3));
  }
  return bits_read;
}

HARC_AVX512 void spread_lengths(const Streams& streams, Lengths& lengths) {
  const uint8_t* literal = streams.literal_lengths.data();
  const uint8_t* match = streams.match_lengths.data();
  for (size_t i = 0, count = streams.tokens.count; i < count; i += 64) {
    const __m512i tokens = load(&streams.tokens[i]);
    const __m512i literal_fields = _mm512_and_si512(_mm512_srli_epi16(tokens, kLiteralShift),
                                                    _mm512_set1_epi8(kLiteralEscape));
    const __m512i match_fields = _mm512_and_si512(tokens, _mm512_set1_epi8(kMatchEscape));
    literal = spread(literal_fields, kLiteralEscape, 0, literal, &lengths.literal[i]);
    match = spread(match_fields, kMatchEscape, kMinMatchBytes, match, &lengths.match[i]);
  }
}

template <template <typename> class Opinion>
[[gnu::flatten]] HARC_AVX512 size_t find(MatchState& state, ByteView block, Range subblock,
                                         Sequences& sequences) {
  return MatchLoop<MatchSteps, Opinion>(state, block, subblock, sequences).run();
}

[[gnu::flatten]] HARC_AVX512 void split(const Sequences& sequences, Streams& streams,
                                        RawFields& raw) {
  split_sequences<make_tokens_wide, encode_distances_wide>(sequences, streams, raw);
}

HARC_AVX512 void count(Streams& streams) {
  count_escapes(streams);
}

[[gnu::flatten]] HARC_AVX512 bool join(Streams& streams, ByteView literals, Lengths& lengths,
                                       Progress& progress) {
  return join_streams<decode_distances_wide, spread_lengths>(streams, literals, lengths, progress);
}

}  // namespace

Routines avx512_routines() {
  return {find<FirstOpinion>, find<SecondOpinion>, split, count, join};
}

}  // namespace harc::lz

#endif
