// What the two x86 kernels share.
#pragma once

// GCC 12 takes the deliberately undefined vectors inside its own intrinsics for a mistake.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop

#include "core/huffman/kernels/routines.h"
#include "core/huffman/kernels/shuffles.h"

namespace harc::huffman {

HARC_AVX2 inline uint64_t extract_with_bmi2(uint64_t bits, uint64_t places) {
  return _pext_u64(bits, places);
}

HARC_AVX2 inline uint64_t deposit_with_bmi2(uint64_t bits, uint64_t places) {
  return _pdep_u64(bits, places);
}

// Stores the bytes that `selected` marks at `end`, then rubbish, and returns the new end.
HARC_AVX512 inline uint8_t* append_selected(uint8_t* end, uint64_t selected, __m512i bytes) {
  _mm512_storeu_si512(end, _mm512_mask_compress_epi8(bytes, selected, bytes));
  return end + std::popcount(selected);
}

// These have files of their own, avx2_counting.cpp and avx512_counting.cpp.
HARC_AVX2 Counts count_with_avx2(ByteView in);
HARC_AVX512 Counts count_with_avx512(ByteView in);

}  // namespace harc::huffman
