#include "core/lz/entropy.h"

#include <algorithm>
#include <array>

namespace harc::lz {
namespace {

// The sample is runs of bytes, evenly spread. The largest tells random bytes from those that would
// shrink by one percent; the smallest keeps the cost low beside that of a small block.
constexpr size_t kRunBytes = 16;
constexpr size_t kMinSampleBytes = 256;
constexpr size_t kMaxSampleBytes = 2048;

// Logarithms are in fixed point, because floating point could round differently on another CPU.
constexpr uint32_t kFractionBits = 12;

constexpr uint32_t fixed_log2(uint32_t number) {
  const auto whole = static_cast<uint32_t>(31 - std::countl_zero(number));
  uint64_t rest = uint64_t{number} << (30 - whole);  // in [1, 2), with 30 bits of fraction
  uint32_t log = whole;
  for (uint32_t bit = 0; bit < kFractionBits; ++bit) {
    rest = rest * rest >> 30;
    log = 2 * log + static_cast<uint32_t>(rest >> 31);
    rest >>= rest >> 31;
  }
  return log;
}

constexpr auto kCountTimesLog = [] {
  std::array<uint32_t, kMaxSampleBytes + 1> table{};
  for (uint32_t count = 1; count < table.size(); ++count) table[count] = count * fixed_log2(count);
  return table;
}();

// A sample looks more orderly than its source, by 1 / (2 ln 2) bits for each value that it holds.
constexpr uint32_t kBiasPerValue = (722U << kFractionBits) / 1000;

}  // namespace

size_t estimate_entropy_bytes(ByteView bytes) {
  const size_t wanted = std::clamp(bytes.size() / 16, kMinSampleBytes, kMaxSampleBytes);
  const size_t runs = std::min(wanted, bytes.size()) / kRunBytes;
  if (runs == 0) return 0;

  std::array<uint16_t, 256> counts{};
  const size_t stride = bytes.size() / runs;
  for (size_t run = 0; run < runs; ++run) {
    // Each run lies elsewhere in its stride, so that records of that size are seen from all sides.
    const uint8_t* from =
        bytes.data() + run * stride + (run * 157 % 256) * (stride - kRunBytes) / 256;
    for (size_t i = 0; i < kRunBytes; ++i) ++counts[from[i]];
  }

  const size_t sample_bytes = runs * kRunBytes;
  uint32_t bits = kCountTimesLog[sample_bytes];
  for (const uint16_t count : counts) bits -= kCountTimesLog[count];
  for (const uint16_t count : counts) bits += count != 0 ? kBiasPerValue : 0;
  return static_cast<size_t>(uint64_t{bits} * bytes.size() / (8 * sample_bytes) >> kFractionBits);
}

}  // namespace harc::lz
