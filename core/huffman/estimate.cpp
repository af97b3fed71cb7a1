#include "core/huffman/estimate.h"

#include <algorithm>

#include "core/huffman/counting.h"

namespace harc::huffman {
namespace {

uint64_t weighted_log(size_t count) {
  return uint64_t{count} * fixed_log2(static_cast<uint32_t>(count));
}

size_t entropy_bits(size_t size, uint64_t weighted_logs) {
  return (std::max(weighted_log(size), weighted_logs) - weighted_logs) >> kLogFractionBits;
}

}  // namespace

Estimate::Estimate(const CountSums& sums, size_t size) {
  if (sums.distinct < 2) return;
  if (sums.largest > size / 2) {
    // No word is shorter than a bit: the first bit only says whether this is the common symbol.
    word_bits =
        size + entropy_bits(size - sums.largest, sums.weighted_logs - weighted_log(sums.largest));
  } else {
    word_bits = entropy_bits(size, sums.weighted_logs);
  }
  // Fixed fields, each symbol's length, and the gaps between the symbols.
  const size_t distinct = sums.distinct;
  description_bits = 24 + 2 * distinct + std::min(2 * distinct, kSymbolCount - distinct);
}

}  // namespace harc::huffman
