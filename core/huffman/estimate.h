// Predicts from counts alone what a code of their own would cost, so that the encoder builds one
// only where it can pay. The arithmetic is exact, so every CPU comes to the same decisions.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace harc::huffman {

// More than any section can cost, yet safe to add to.
inline constexpr size_t kImpossibleBits = size_t{1} << 30;

inline constexpr unsigned kLogFractionBits = 15;
// log2(1 + f) is close to f + f (1 - f) (0.4228 - 0.1585 f).
inline constexpr uint32_t kBowHeight = 13854;
inline constexpr uint32_t kBowSlope = 5194;

// log2(value) in fixed point, within 0.001, for values from 1 to 2^24. Those convert to float
// without rounding, which finds exponent and fraction in a way that every vector unit offers.
inline uint32_t fixed_log2(uint32_t value) {
  constexpr uint32_t kOne = 1U << kLogFractionBits;
  const auto bits = std::bit_cast<uint32_t>(static_cast<float>(static_cast<int32_t>(value)));
  const uint32_t linear = (bits >> (23 - kLogFractionBits)) - 127 * kOne;
  const uint32_t fraction = linear % kOne;
  const uint32_t bow = fraction * (kOne - fraction) / kOne;
  return linear + bow * (kBowHeight - kBowSlope * fraction / kOne) / kOne;
}

struct CountSums {
  uint64_t weighted_logs;  // the sum of count * fixed_log2(count)
  uint32_t largest;
  uint32_t distinct;  // how many counts are not zero
};

// Both are a little on the low side, and 0 for a run of one symbol.
struct Estimate {
  // `size` is the sum of the counts.
  Estimate(const CountSums& sums, size_t size);

  size_t total_bits() const { return word_bits + description_bits; }

  size_t word_bits = 0;
  size_t description_bits = 0;
};

}  // namespace harc::huffman
