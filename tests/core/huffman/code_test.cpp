// Counting and code lengths, against plain references.
#include <cmath>

#include "core/huffman/kernels/routines.h"
#include "tests/core/huffman/fixture.h"

namespace harc::huffman {
namespace {

// The least cost of any code within the limit, by a method unlike the product's: going down the
// tree, either give the heaviest remaining symbol a free node or split all free nodes.
uint64_t least_bits(const Counts& counts) {
  std::vector<uint64_t> weights;
  std::copy_if(counts.begin(), counts.end(), std::back_inserter(weights),
               [](uint32_t count) { return count != 0; });
  std::sort(weights.rbegin(), weights.rend());
  const size_t size = weights.size();
  constexpr uint64_t kNever = uint64_t{1} << 60;
  // deeper[placed][free] is the cost of the remaining symbols from the next level on.
  std::vector deeper(size + 1, std::vector<uint64_t>(size + 1, kNever));
  std::fill(deeper[size].begin(), deeper[size].end(), 0);
  for (uint64_t depth = kMaxCodeBits; depth > 0; --depth) {
    auto here = deeper;
    for (size_t placed = size; placed-- > 0;) {
      for (size_t free = 1; free <= size - placed; ++free) {
        here[placed][free] = std::min(depth * weights[placed] + here[placed + 1][free - 1],
                                      deeper[placed][std::min(2 * free, size - placed)]);
      }
    }
    deeper = std::move(here);
  }
  return deeper[0][2];
}

void expect_optimal(const Counts& counts, const CodeLengths& lengths) {
  uint64_t bits = 0;
  unsigned space = 0;
  for (size_t symbol = 0; symbol < kSymbolCount; ++symbol) {
    ASSERT_EQ(lengths[symbol] == 0, counts[symbol] == 0);
    ASSERT_LE(lengths[symbol], kMaxCodeBits);
    bits += uint64_t{counts[symbol]} * lengths[symbol];
    space += lengths[symbol] == 0 ? 0 : 1U << (kMaxCodeBits - lengths[symbol]);
  }
  EXPECT_EQ(space, 1U << kMaxCodeBits);
  EXPECT_EQ(bits, least_bits(counts));
}

Counts fibonacci_counts(size_t symbols) {
  Counts counts{1, 1};
  for (size_t i = 2; i < symbols; ++i) counts[i] = counts[i - 1] + counts[i - 2];
  return counts;
}

Counts plain_counts(const Bytes& bytes) {
  Counts counts{};
  for (const uint8_t byte : bytes) ++counts[byte];
  return counts;
}

TEST(CodeLengths, GiveNothingToNoSymbolAndOneBitToALoneOne) {
  EXPECT_EQ(optimal_code_lengths({}), CodeLengths{});
  EXPECT_EQ(optimal_code_lengths({0, 0, 9}), (CodeLengths{0, 0, 1}));
}

TEST(CodeLengths, MatchATextbookCase) {
  EXPECT_EQ(optimal_code_lengths({45, 13, 12, 16, 9, 5}), (CodeLengths{1, 3, 3, 3, 4, 4}));
}

TEST(CodeLengths, AreOptimalForTheLargestCounts) {
  expect_optimal(fibonacci_counts(47), optimal_code_lengths(fibonacci_counts(47)));
  Counts full;
  full.fill(UINT32_MAX);
  expect_optimal(full, optimal_code_lengths(full));
}

TEST(Estimate, LogarithmIsWithinItsPromise) {
  for (uint32_t value = 1; value <= 1 << 24; value += 1 + value / 1000) {
    ASSERT_NEAR(std::ldexp(fixed_log2(value), -int{kLogFractionBits}), std::log2(value), 0.001);
  }
}

using HuffmanCode = KernelTest;
INSTANTIATE_TEST_SUITE_P(, HuffmanCode, testing::ValuesIn(kAllKernels), name_after_kernel);

TEST_P(HuffmanCode, CountsEveryByte) {
  for (const size_t size : {0, 1, 63, 511, 512, 767, 768, 1023, 15872, 16384, 16385, 70001}) {
    // One value fills the narrow counters of a vector kernel soonest.
    for (const size_t alphabet : {1, 40, 256}) {
      const Bytes bytes = sample(size, alphabet, 0);
      const Bytes padded = with_slack(bytes, 7);
      ASSERT_EQ(count_bytes(GetParam(), {padded.data(), size}), plain_counts(bytes))
          << size << " bytes of " << alphabet << " values";
    }
  }
}

TEST_P(HuffmanCode, IsOptimalWhereTheLimitBites) {
  for (size_t symbols = 2; symbols <= 28; ++symbols) {
    const Counts counts = fibonacci_counts(symbols);
    expect_optimal(counts, routines_for(GetParam()).optimal_lengths(counts));
  }
}

TEST_P(HuffmanCode, IsOptimalAndTheSameEverywhereForEachAlphabetSize) {
  for (size_t symbols = 2; symbols <= kSymbolCount; ++symbols) {
    SCOPED_TRACE(symbols);
    Counts counts{};
    const size_t spread = 1 + below(13);
    for (size_t i = 0; i < symbols; ++i) {
      counts[i * 77 % kSymbolCount] = static_cast<uint32_t>(1 + below(size_t{1} << below(spread)));
    }
    const CodeLengths lengths = routines_for(GetParam()).optimal_lengths(counts);
    ASSERT_EQ(lengths, optimal_code_lengths(counts));
    if (symbols < 40 || symbols % 16 == 0) expect_optimal(counts, lengths);
  }
}

}  // namespace
}  // namespace harc::huffman
