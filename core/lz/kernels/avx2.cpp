// The steps that gain from AVX2: eight positions or sixteen tokens at a time.
#if defined(__x86_64__)

#include <immintrin.h>

#include "core/lz/kernels/copy_loop.h"
#include "core/lz/kernels/match_loop.h"
#include "core/lz/kernels/split_loop.h"

namespace harc::lz {
namespace {

HARC_AVX2 __m256i load(const void* from) {
  return _mm256_loadu_si256(static_cast<const __m256i*>(from));
}

HARC_AVX2 __m128i load_half(const void* from) {
  return _mm_loadu_si128(static_cast<const __m128i*>(from));
}

HARC_AVX2 void store(void* to, __m256i value) {
  _mm256_storeu_si256(static_cast<__m256i*>(to), value);
}

HARC_AVX2 __m256i splat(size_t value) {
  return _mm256_set1_epi32(static_cast<int>(value));
}

HARC_AVX2 __m256i differences_at(const Matcher& matcher, size_t index) {
  return _mm256_sub_epi32(load(&matcher.entries[index]), load(&matcher.replaced[index]));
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
  HARC_AVX2 static void hash(Matcher& matcher, const uint8_t* in, Range chunk) {
    const __m256i lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
    const __m256i heads =
        _mm256_add_epi32(_mm256_mullo_epi32(lanes, splat(0x01010101)), splat(0x03020100));
    const __m256i tails =
        _mm256_add_epi8(heads, _mm256_set1_epi8(static_cast<char>(matcher.shape.key_bytes - 4)));
    const __m256i slot_shift = splat(32 - matcher.shape.table_bits);
    __m256i positions = _mm256_add_epi32(lanes, splat(chunk.begin - kFirstPosition));
    for (size_t first = 0; first < chunk.size(); first += kWindowBytes) {
      for (size_t i = first; i != first + kWindowBytes; i += 8) {
        const __m256i bytes = _mm256_broadcastsi128_si256(load_half(in + chunk.begin + i));
        const __m256i hashes = _mm256_add_epi32(
            _mm256_mullo_epi32(_mm256_shuffle_epi8(bytes, heads), splat(kHeadFactor)),
            _mm256_mullo_epi32(_mm256_shuffle_epi8(bytes, tails), splat(kTailFactor)));
        const __m256i tags =
            _mm256_and_si256(_mm256_slli_epi32(hashes, kTagShift), splat(kTagMask));
        store(&matcher.slots[i], _mm256_srlv_epi32(hashes, slot_shift));
        store(&matcher.entries[i], _mm256_or_si256(tags, positions));
        positions = _mm256_add_epi32(positions, splat(8));
      }
    }
  }

  HARC_AVX2 static void mark(Matcher& matcher, size_t count) {
    for (size_t first = 0; first < count; first += kWindowBytes) {
      for (size_t i = first; i != first + kWindowBytes; i += 8) {
        const __m256i here = differences_at(matcher, i);
        const __m256i later = differences_at(matcher, i + kLazyPositions);
        const __m256i outdone = _mm256_and_si256(
            are_distances(later),
            _mm256_cmpgt_epi32(signed_less(later, kRankBias), signed_less(here, kRankBias)));
        const __m256i hits = _mm256_andnot_si256(outdone, are_distances(here));
        store(&matcher.candidates[i], here);
        matcher.hits[i / 8] = static_cast<uint8_t>(_mm256_movemask_ps(_mm256_castsi256_ps(hits)));
      }
    }
  }

  HARC_AVX2 static uint64_t differences(const uint8_t* left, const uint8_t* right) {
    const int low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(left), load(right)));
    const int high = _mm256_movemask_epi8(_mm256_cmpeq_epi8(load(left + 32), load(right + 32)));
    return ~(static_cast<uint32_t>(low) | static_cast<uint64_t>(high) << 32);
  }
};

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

[[gnu::flatten]] HARC_AVX2 size_t find(Matcher& matcher, ByteView block, Range segment,
                                       Sequences& sequences) {
  return MatchLoop<MatchSteps>(matcher, block, sequences).run(segment);
}

[[gnu::flatten]] HARC_AVX2 void split(const Sequences& sequences, Streams& streams,
                                      RawFields& raw) {
  split_sequences<make_tokens, encode_distances>(sequences, streams, raw);
}

HARC_AVX2 void count(Streams& streams) {
  count_escapes(streams);
}

[[gnu::flatten]] HARC_AVX2 bool join(Streams& streams, ByteView literals, Lengths& lengths,
                                     Progress& progress) {
  return join_streams<decode_distances, spread_lengths>(streams, literals, lengths, progress);
}

}  // namespace

Routines avx2_routines() {
  return {find, split, count, join};
}

}  // namespace harc::lz

#endif
