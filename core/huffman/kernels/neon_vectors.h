// Short names for the NEON operations that both codecs' kernels use.
#pragma once

#if defined(__aarch64__)

#include <arm_neon.h>

#include <cstdint>

namespace harc::neon {

inline uint8x16_t load(const void* from) {
  return vld1q_u8(static_cast<const uint8_t*>(from));
}

inline void store(void* to, uint8x16_t bytes) {
  vst1q_u8(static_cast<uint8_t*>(to), bytes);
}

inline uint8x16_t repeat(unsigned byte) {
  return vdupq_n_u8(static_cast<uint8_t>(byte));
}

// One bit for each byte of four comparisons' results. NEON has no instruction for that, so each
// byte keeps a bit of its own, and neighbours are added until eight have met.
inline uint8x8_t bits_of(uint8x16_t a, uint8x16_t b, uint8x16_t c, uint8x16_t d) {
  const uint8x16_t own = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
  const uint8x16_t fours = vpaddq_u8(vpaddq_u8(a & own, b & own), vpaddq_u8(c & own, d & own));
  return vget_low_u8(vpaddq_u8(fours, fours));
}

inline uint64_t as_word(uint8x8_t bytes) {
  return vget_lane_u64(vreinterpret_u64_u8(bytes), 0);
}

}  // namespace harc::neon

#endif
