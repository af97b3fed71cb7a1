// The steps that gain from AVX2: eight positions or sixteen tokens at a time.
#if defined(__x86_64__)

#include "core/huffman/kernels/avx2_vectors.h"
#include "core/lz/kernels/copy_loop.h"
#include "core/lz/kernels/match_loop.h"
#include "core/lz/kernels/split_loop.h"

namespace harc::lz {
namespace {

using avx2::kPartitions, avx2::lane_signs, avx2::lanes_of, avx2::load, avx2::load_half,
    avx2::load_halves, avx2::load_widened, avx2::splat, avx2::store;

constexpr size_t kLanes = 8;

HARC_AVX2 __m256i differences_at(const MatchState& state, size_t index) {
  return _mm256_sub_epi32(load(&state.entries[index]), load(&state.replaced[index]));
}

// Subtracts, and flips the top bit so that AVX2's signed comparison gives the unsigned order.
HARC_AVX2 __m256i signed_less(__m256i lanes, uint32_t amount) {
  return _mm256_add_epi32(lanes, splat(0x80000000 - amount));
}

HARC_AVX2 __m256i are_distances(__m256i lanes) {
  return _mm256_cmpgt_epi32(signed_less(splat(kMaxBlockBytes), 1), signed_less(lanes, 1));
}

// Adds `bias` to sixteen length fields, puts the next bytes of `escaped` in place of those that
// escape, and stores them. Returns the rest of `escaped`.
HARC_AVX2 const uint8_t* spread(__m128i fields, char escape, char bias, const uint8_t* escaped,
                                uint8_t* to) {
  const __m128i escapes = _mm_cmpeq_epi8(fields, _mm_set1_epi8(escape));
  // Summing lanes of -1 from the left gives the complement of each escape's index.
  __m128i sums = _mm_add_epi8(escapes, _mm_slli_si128(escapes, 1));
  sums = _mm_add_epi8(sums, _mm_slli_si128(sums, 2));
  sums = _mm_add_epi8(sums, _mm_slli_si128(sums, 4));
  sums = _mm_add_epi8(sums, _mm_slli_si128(sums, 8));
  const __m128i taken = _mm_shuffle_epi8(load_half(escaped), _mm_xor_si128(sums, escapes));
  _mm_storeu_si128(reinterpret_cast<__m128i*>(to),
                   _mm_blendv_epi8(_mm_add_epi8(fields, _mm_set1_epi8(bias)), taken, escapes));
  return escaped + std::popcount(static_cast<uint32_t>(_mm_movemask_epi8(escapes)));
}

struct MatchSteps {
  HARC_AVX2 static void hash(MatchState& state, const uint8_t* in, Range strip) {
    const __m256i lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    const __m256i heads =
        _mm256_add_epi32(_mm256_mullo_epi32(lanes, splat(0x01010101)), splat(0x03020100));
    const __m256i tails =
        _mm256_add_epi8(heads, _mm256_set1_epi8(static_cast<char>(state.shape.key_bytes - 4)));
    const __m256i slot_shift = splat(32 - state.shape.table_bits);
    __m256i positions = _mm256_add_epi32(lanes, splat(strip.begin - kFirstPosition));
    for (size_t first = 0; first < strip.size(); first += kCompareBytes) {
      for (size_t i = first; i != first + kCompareBytes; i += 8) {
        const __m256i bytes = _mm256_broadcastsi128_si256(load_half(in + strip.begin + i));
        const __m256i hashes = _mm256_add_epi32(
            _mm256_mullo_epi32(_mm256_shuffle_epi8(bytes, heads), splat(kHeadFactor)),
            _mm256_mullo_epi32(_mm256_shuffle_epi8(bytes, tails), splat(kTailFactor)));
        const __m256i tags =
            _mm256_and_si256(_mm256_slli_epi32(hashes, kTagShift), splat(kTagMask));
        store(&state.slots[i], _mm256_srlv_epi32(hashes, slot_shift));
        store(&state.entries[i], _mm256_or_si256(tags, positions));
        positions = _mm256_add_epi32(positions, splat(8));
      }
    }
  }

  HARC_AVX2 static void mark(MatchState& state, size_t count) {
    for (size_t first = 0; first < count; first += kCompareBytes) {
      for (size_t i = first; i != first + kCompareBytes; i += 8) {
        const __m256i here = differences_at(state, i);
        const __m256i later = differences_at(state, i + kLazyPositions);
        const __m256i outdone = _mm256_and_si256(
            are_distances(later),
            _mm256_cmpgt_epi32(signed_less(later, kRankBias), signed_less(here, kRankBias)));
        const __m256i hits = _mm256_andnot_si256(outdone, are_distances(here));
        store(&state.candidates[i], here);
        state.hits[i / 8] = static_cast<uint8_t>(lane_signs(hits));
      }
    }
  }

  HARC_AVX2 static uint64_t differences(const uint8_t* left, const uint8_t* right) {
    const int low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(left), load(right)));
    const int high = _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(left + 32), load(right + 32)));
    return ~(static_cast<uint32_t>(low) | static_cast<uint64_t>(high) << 32);
  }
};

HARC_AVX2 __m256i first_lanes(size_t count) {
  return _mm256_cmpgt_epi32(splat(count), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

// The lanes of both as bytes, stopping at 255: the first's in the low half.
HARC_AVX2 __m128i narrow(__m256i low, __m256i high) {
  const __m256i words = _mm256_packs_epi32(low, high);
  return _mm256_castsi256_si128(_mm256_permutevar8x32_epi32(
      _mm256_packus_epi16(words, words), _mm256_setr_epi32(0, 4, 1, 5, 0, 0, 0, 0)));
}

HARC_AVX2 __m128i halves(char low, char high) {
  return _mm_unpacklo_epi64(_mm_set1_epi8(low), _mm_set1_epi8(high));
}

// The eight indices that bring the lanes with a 1 bit to the front.
const uint8_t* indices_of(uint32_t bits) {
  return &kPartitions[bits][kLanes];
}

// Appends those of the low eight bytes that have a 1 bit, and returns the new end.
HARC_AVX2 uint8_t* append_bytes(uint8_t* end, uint32_t bits, __m128i bytes) {
  _mm_storeu_si64(end, _mm_shuffle_epi8(bytes, _mm_loadu_si64(indices_of(bits))));
  return end + std::popcount(bits);
}

HARC_AVX2 void make_tokens_wide(const Sequences& sequences, Streams& streams, RawFields& raw) {
  const __m128i escapes = halves(kLiteralEscape, kMatchEscape);
  const __m256i rotation = _mm256_setr_epi32(7, 0, 1, 2, 3, 4, 5, 6);
  uint8_t* literal_end = streams.literal_lengths.data();
  uint8_t* match_end = streams.match_lengths.data();
  size_t new_distances = 0;
  __m256i before = splat(kInitialDistance);
  for (size_t i = 0, count = sequences.count; i < count; i += kLanes) {
    const __m256i live = first_lanes(count - i);
    const __m128i lengths = narrow(load(&sequences.literal_lengths[i]) & live,
                                   load(&sequences.match_lengths[i]) & live);
    const __m128i fields = _mm_min_epu8(_mm_subs_epu8(lengths, halves(0, kMinMatchBytes)), escapes);
    const auto escaped = static_cast<uint32_t>(_mm_movemask_epi8(_mm_cmpeq_epi8(fields, escapes)));
    literal_end = append_bytes(literal_end, escaped & 0xFF, lengths);
    match_end = append_bytes(match_end, escaped >> 8, _mm_unpackhi_epi64(lengths, lengths));

    const __m256i distances = load(&sequences.distances[i]);
    const __m256i rotated = _mm256_permutevar8x32_epi32(distances, rotation);
    const __m256i is_new =
        live & ~_mm256_cmpeq_epi32(distances, _mm256_blend_epi32(rotated, before, 1));
    before = rotated;
    store(&streams.distances[kInitialDistances + new_distances],
          _mm256_permutevar8x32_epi32(distances, load_widened(indices_of(lane_signs(is_new)))));
    new_distances += static_cast<size_t>(std::popcount(lane_signs(is_new)));

    const __m256i new_bits = is_new & splat(1U << kNewDistanceShift);
    _mm_storeu_si64(&streams.tokens[i], narrow(new_bits, new_bits) |
                                            _mm_slli_epi16(fields, kLiteralShift) |
                                            _mm_unpackhi_epi64(fields, fields));

    auto longest = static_cast<uint32_t>(
        _mm_movemask_epi8(_mm_cmpeq_epi8(lengths, _mm_set1_epi8(static_cast<char>(kLongLength)))));
    for (longest = (longest | longest >> 8) & 0xFF; longest != 0; longest &= longest - 1) {
      const size_t at = i + static_cast<size_t>(std::countr_zero(longest));
      append_long_lengths(sequences.literal_lengths[at], sequences.match_lengths[at], raw);
    }
  }
  streams.literal_lengths.count = static_cast<size_t>(literal_end - streams.literal_lengths.data());
  streams.match_lengths.count = static_cast<size_t>(match_end - streams.match_lengths.data());
  streams.distance_codes.count = new_distances;
}

HARC_AVX2 void encode_distances_wide(Streams& streams, RawFields& raw) {
  BitPacker packer(raw.distance_bits.data());
  const __m256i even = _mm256_set1_epi64x(UINT32_MAX);
  for (size_t i = 0, count = streams.distance_codes.count; i < count; i += kLanes) {
    const __m256i distances = load(&streams.distances[kInitialDistances + i]);
    const __m256i named =
        first_lanes(count - i) & ~_mm256_cmpeq_epi32(distances, load(&streams.distances[i]));
    const __m256i biased = _mm256_add_epi32(distances, splat(kDistanceBias));
    const __m256i high = _mm256_srli_epi32(biased, kLowBits);
    // A float's exponent stands in for counting zeros.
    const __m256i exponents = _mm256_srli_epi32(_mm256_castps_si256(_mm256_cvtepi32_ps(high)), 23);
    const __m256i widths = named & _mm256_sub_epi32(exponents, splat(127));
    const __m256i bits = named & (high ^ _mm256_sllv_epi32(splat(1), widths));
    const __m256i codes =
        _mm256_blendv_epi8(splat(kOlderDistanceCode),
                           _mm256_slli_epi32(widths, kLowBits) | (biased & splat(kLowMask)), named);
    _mm_storeu_si64(&streams.distance_codes[i], narrow(codes, codes));

    const auto pairs = lanes_of<uint64_t>(
        (bits & even) | _mm256_sllv_epi64(_mm256_srli_epi64(bits, 32), widths & even));
    const auto pair_widths = lanes_of<uint64_t>((widths & even) + _mm256_srli_epi64(widths, 32));
    for (size_t pair = 0; pair < pairs.size(); ++pair) packer.put(pairs[pair], pair_widths[pair]);
  }
  raw.distance_bits.count = packer.size();
}

HARC_AVX2 size_t decode_distances_wide(Streams& streams, ByteView in) {
  constexpr uint64_t kEachByte = 0x0101010101010101;
  const size_t count = streams.distance_codes.count;
  std::fill_n(&streams.distance_codes[count], kLanes, 0);
  size_t bits_read = 0;
  __m256i before = splat(kInitialDistance);
  for (size_t i = 0; i < count && bits_read <= 8 * in.size(); i += kLanes) {
    const __m128i codes = _mm_loadu_si64(&streams.distance_codes[i]);
    const __m128i older =
        _mm_cmpeq_epi8(codes, _mm_set1_epi8(static_cast<char>(kOlderDistanceCode)));
    const __m128i widths =
        _mm_srli_epi16(codes & ~older, kLowBits) & _mm_set1_epi8(0xFF >> kLowBits);
    // Multiplying sums the widths from the left. Each half of the vector loads its own 16 bytes.
    const uint64_t ends = static_cast<uint64_t>(_mm_cvtsi128_si64(widths)) * kEachByte;
    const uint64_t starts = (ends << 8) + bits_read % 8 * kEachByte;
    const uint64_t skipped = starts >> 32 & 0xF8;
    const __m256i places = _mm256_cvtepu8_epi32(
        _mm_cvtsi64_si128(static_cast<int64_t>(starts - skipped * (kEachByte << 32))));
    const uint8_t* from = in.data() + bits_read / 8;
    const __m256i words = _mm256_shuffle_epi8(
        load_halves(from, from + skipped / 8),
        _mm256_add_epi32(_mm256_mullo_epi32(_mm256_srli_epi32(places, 3), splat(0x01010101)),
                         splat(0x03020100)));
    bits_read += ends >> 56;

    const __m256i top = _mm256_sllv_epi32(splat(1), _mm256_cvtepu8_epi32(widths));
    const __m256i bits =
        _mm256_srlv_epi32(words, places & splat(7)) & _mm256_sub_epi32(top, splat(1));
    const __m256i named = _mm256_sub_epi32(
        _mm256_slli_epi32(top | bits, kLowBits) | (_mm256_cvtepu8_epi32(codes) & splat(kLowMask)),
        splat(kDistanceBias));
    const __m256i sources = _mm256_cvtepi8_epi32(
        _mm_loadu_si64(&kDistanceSources[static_cast<size_t>(_mm_movemask_epi8(older))]));
    before = _mm256_blendv_epi8(_mm256_permutevar8x32_epi32(named, sources),
                                _mm256_permutevar8x32_epi32(before, sources), sources);
    store(&streams.distances[kInitialDistances + i], before);
  }
  return bits_read;
}

HARC_AVX2 void spread_lengths(const Streams& streams, Lengths& lengths) {
  const uint8_t* literal = streams.literal_lengths.data();
  const uint8_t* match = streams.match_lengths.data();
  for (size_t i = 0, count = streams.tokens.count; i < count; i += 16) {
    const __m128i tokens = load_half(&streams.tokens[i]);
    const __m128i literal_fields =
        _mm_and_si128(_mm_srli_epi16(tokens, kLiteralShift), _mm_set1_epi8(kLiteralEscape));
    const __m128i match_fields = _mm_and_si128(tokens, _mm_set1_epi8(kMatchEscape));
    literal = spread(literal_fields, kLiteralEscape, 0, literal, &lengths.literal[i]);
    match = spread(match_fields, kMatchEscape, kMinMatchBytes, match, &lengths.match[i]);
  }
}

template <template <typename> class Opinion>
[[gnu::flatten]] HARC_AVX2 size_t find(MatchState& state, ByteView block, Range subblock,
                                       Sequences& sequences) {
  return MatchLoop<MatchSteps, Opinion>(state, block, subblock, sequences).run();
}

[[gnu::flatten]] HARC_AVX2 void split(const Sequences& sequences, Streams& streams,
                                      RawFields& raw) {
  split_sequences<make_tokens_wide, encode_distances_wide>(sequences, streams, raw);
}

HARC_AVX2 void count(Streams& streams) {
  count_escapes(streams);
}

[[gnu::flatten]] HARC_AVX2 bool join(Streams& streams, ByteView literals, Lengths& lengths,
                                     Progress& progress) {
  // CPUs that stop at AVX2 pay more for a second load and store than for the mispredictions.
  return join_streams<decode_distances_wide, spread_lengths, kCopyStepBytes>(streams, literals,
                                                                             lengths, progress);
}

}  // namespace

Routines avx2_routines() {
  return {find<FirstOpinion>, find<SecondOpinion>, split, count, join};
}

}  // namespace harc::lz

#endif
