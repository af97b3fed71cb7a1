// Short names for the AVX2 operations that both codecs' kernels use.
#pragma once

#include "core/huffman/kernels/x86.h"

namespace harc::avx2 {

HARC_AVX2 inline __m128i load_half(const void* from) {
  return _mm_loadu_si128(static_cast<const __m128i*>(from));
}

HARC_AVX2 inline __m256i load_twice(const void* from) {
  return _mm256_broadcastsi128_si256(load_half(from));
}

HARC_AVX2 inline __m256i load_halves(const void* low, const void* high) {
  return _mm256_inserti128_si256(_mm256_castsi128_si256(load_half(low)), load_half(high), 1);
}

HARC_AVX2 inline __m256i load(const void* from) {
  return _mm256_loadu_si256(static_cast<const __m256i*>(from));
}

HARC_AVX2 inline void store_half(void* to, __m128i bytes) {
  _mm_storeu_si128(static_cast<__m128i*>(to), bytes);
}

HARC_AVX2 inline void store(void* to, __m256i bytes) {
  _mm256_storeu_si256(static_cast<__m256i*>(to), bytes);
}

HARC_AVX2 inline __m256i repeat(unsigned byte) {
  return _mm256_set1_epi8(static_cast<char>(byte));
}

HARC_AVX2 inline uint32_t equal_bytes(__m256i a, __m256i b) {
  return static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(a, b)));
}

HARC_AVX2 inline __m256i splat(size_t word) {
  return _mm256_set1_epi32(static_cast<int>(word));
}

// Eight bytes, one to each 32-bit lane.
HARC_AVX2 inline __m256i load_widened(const void* from) {
  return _mm256_cvtepu8_epi32(_mm_loadu_si64(from));
}

// The top bit of each 32-bit lane.
HARC_AVX2 inline uint32_t lane_signs(__m256i lanes) {
  return static_cast<uint32_t>(_mm256_movemask_ps(_mm256_castsi256_ps(lanes)));
}

template <typename Lane>
HARC_AVX2 auto lanes_of(__m256i lanes) {
  std::array<Lane, sizeof lanes / sizeof(Lane)> each;
  store(each.data(), lanes);
  return each;
}

// A 16-byte shuffle for each byte of a bitmap.
using Shuffles = std::array<std::array<uint8_t, 16>, 256>;

// Sends the bytes with bit 0 to the low half, and those with bit 1 to the high half.
alignas(16) inline constexpr Shuffles kPartitions = [] {
  Shuffles shuffles{};
  for (size_t bits = 0; bits < 256; ++bits) {
    std::array<size_t, 2> next{0, 8};
    for (uint8_t i = 0; i < 8; ++i) shuffles[bits][next[bits >> i & 1]++] = i;
  }
  return shuffles;
}();

}  // namespace harc::avx2
