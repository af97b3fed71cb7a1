// Counts bytes without incrementing memory, by positional population count (an idea of Harold
// Aptroot's). The bytes are first dealt into four buckets by their top two bits. In a bucket, one
// shuffle turns each byte of a group of eight values into a single bit, and adders made of logic
// instructions sum those bits.
#if defined(__x86_64__)

#include "core/huffman/kernels/plain_loops.h"
#include "core/huffman/kernels/x86.h"

namespace harc::huffman {
namespace {

// Fewer bytes, in all or in a bucket, are counted one by one.
constexpr size_t kMinVectorCountBytes = 128;
constexpr size_t kChunkBytes = size_t{16} << 10;  // its buckets stay in the first-level cache
constexpr size_t kStepBytes = 8 * kVectorBytes;   // what the adders take at once
constexpr size_t kMaxRunBytes = 31 * kStepBytes;  // a step adds up to 8 to an 8-bit sum
constexpr size_t kBucketSymbols = 64;
constexpr int64_t kEachBit = static_cast<int64_t>(0x8040201008040201);

// Adds `a` and `b` to `sum` bit by bit, and returns the carries.
HARC_AVX512 __m512i add_bits(__m512i& sum, __m512i a, __m512i b) {
  constexpr int kXor = 0x96;
  constexpr int kCarryGivenSum = 0xd4;  // a where a and b agree, else the opposite of the new sum
  sum = _mm512_ternarylogic_epi64(sum, a, b, kXor);
  return _mm512_ternarylogic_epi64(a, b, sum, kCarryGivenSum);
}

// Byte i of each 64-bit lane becomes the number of that lane's bytes that have bit i set.
HARC_AVX512 __m512i count_positions(__m512i bits) {
  return _mm512_popcnt_epi8(_mm512_gf2p8affine_epi64_epi8(_mm512_set1_epi64(kEachBit), bits, 0));
}

// Lane i becomes the sum of byte i of all lanes.
HARC_AVX512 __m512i add_across_lanes(__m512i bytes) {
  const __m512i transposition =
      _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7) * 0x0101010101010101 + 0x3830282018100800;
  return _mm512_sad_epu8(_mm512_permutexvar_epi8(transposition, bytes), _mm512_setzero_si512());
}

HARC_AVX512 __m512i add_two_vectors(__m512i& ones, const uint8_t* bytes, __m512i bit_of_value) {
  return add_bits(ones, _mm512_permutexvar_epi8(_mm512_load_si512(bytes), bit_of_value),
                  _mm512_permutexvar_epi8(_mm512_load_si512(bytes + 64), bit_of_value));
}

// Adds to eight counts how often the low six bits are 8 * group, 8 * group + 1, and so on.
HARC_AVX512 void count_group(ByteView run, size_t group, uint32_t* counts) {
  const __m512i bit_of_value = _mm512_maskz_set1_epi64(static_cast<__mmask8>(1 << group), kEachBit);
  __m512i ones = _mm512_setzero_si512();
  __m512i twos = ones;
  __m512i fours = ones;
  __m512i eights = ones;  // already counted by position
  for (size_t done = 0; done < run.size(); done += kStepBytes) {
    const uint8_t* step = run.data() + done;
    const __m512i a = add_two_vectors(ones, step, bit_of_value);
    const __m512i b = add_two_vectors(ones, step + 128, bit_of_value);
    const __m512i first_half = add_bits(twos, a, b);
    const __m512i c = add_two_vectors(ones, step + 256, bit_of_value);
    const __m512i d = add_two_vectors(ones, step + 384, bit_of_value);
    eights += count_positions(add_bits(fours, first_half, add_bits(twos, c, d)));
  }
  const __m512i rest =
      (count_positions(fours) << 2) + (count_positions(twos) << 1) + count_positions(ones);
  const __m512i sums = (add_across_lanes(eights) << 3) + add_across_lanes(rest);
  _mm256_storeu_epi32(counts,
                      _mm256_add_epi32(_mm256_loadu_epi32(counts), _mm512_cvtepi64_epi32(sums)));
}

HARC_AVX512 void count_bucket(uint8_t* start, size_t size, uint32_t* counts) {
  // Fill up the last step with zeros, and take them off their count.
  for (size_t i = 0; i < kStepBytes; i += kVectorBytes) {
    _mm512_storeu_si512(start + size + i, _mm512_setzero_si512());
  }
  const size_t filler = -size % kStepBytes;
  counts[0] -= static_cast<uint32_t>(filler);
  for (size_t done = 0; done < size; done += kMaxRunBytes) {
    const ByteView run(start + done, std::min(kMaxRunBytes, size + filler - done));
    for (size_t group = 0; group < kBucketSymbols / 8; ++group) {
      count_group(run, group, counts + 8 * group);
    }
  }
}

using BucketEnds = std::array<uint8_t*, kSymbolCount / kBucketSymbols>;

// Each mask comes from a comparison of its own, since moving masks between registers is slow.
HARC_AVX512 inline void deal(__m512i bytes, BucketEnds& ends) {
  ends[0] = append_selected(ends[0], _mm512_cmplt_epu8_mask(bytes, _mm512_set1_epi8(64)), bytes);
  ends[1] = append_selected(ends[1], _mm512_cmpge_epi8_mask(bytes, _mm512_set1_epi8(64)), bytes);
  if (_mm512_movepi8_mask(bytes) == 0) return;  // ASCII
  ends[2] = append_selected(ends[2], _mm512_cmplt_epi8_mask(bytes, _mm512_set1_epi8(-64)), bytes);
  ends[3] = append_selected(ends[3], _mm512_cmpge_epu8_mask(bytes, _mm512_set1_epi8(-64)), bytes);
}

HARC_AVX512 void count_chunk(ByteView chunk, Counts& counts) {
  alignas(kVectorBytes) std::array<std::array<uint8_t, kChunkBytes + kStepBytes>, 4> buckets;
  BucketEnds ends{buckets[0].data(), buckets[1].data(), buckets[2].data(), buckets[3].data()};
  for (; chunk.size() > kVectorBytes; chunk = chunk.subspan(kVectorBytes)) {
    deal(_mm512_loadu_si512(chunk.data()), ends);
  }
  // Zeros fill up the last vector. They arrive last in the first bucket, and are cut off there.
  const size_t filler = kVectorBytes - chunk.size();
  deal(_mm512_maskz_loadu_epi8(~uint64_t{0} >> filler, chunk.data()), ends);
  ends[0] -= filler;
  for (size_t i = 0; i < buckets.size(); ++i) {
    const MutableBytes bucket(buckets[i].data(), ends[i]);
    if (bucket.size() < kMinVectorCountBytes) {
      plain::add_to_counts(bucket, counts);
    } else {
      count_bucket(bucket.data(), bucket.size(), &counts[i * kBucketSymbols]);
    }
  }
}

}  // namespace

HARC_AVX512 Counts count_with_avx512(ByteView in) {
  Counts counts{};
  while (in.size() >= kMinVectorCountBytes) {
    const size_t size = std::min(kChunkBytes, in.size());
    count_chunk(in.first(size), counts);
    in = in.subspan(size);
  }
  plain::add_to_counts(in, counts);
  return counts;
}

}  // namespace harc::huffman

#endif
