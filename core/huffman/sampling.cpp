#include "core/huffman/sampling.h"

#include <algorithm>
#include <array>

#include "core/huffman/kernels/routines.h"

namespace harc::huffman {
namespace {

// The sample is runs of bytes, evenly spread. The largest tells random bytes from those that would
// shrink by one percent; the smallest keeps the cost low beside that of a small block.
constexpr size_t kRunBytes = 16;
constexpr size_t kMinSampleBytes = 256;
constexpr size_t kMaxSampleBytes = 2048;

}  // namespace

size_t estimate_entropy_bytes(Kernel kernel, ByteView bytes) {
  const size_t wanted = std::clamp(bytes.size() / 16, kMinSampleBytes, kMaxSampleBytes);
  const size_t runs = std::min(wanted, bytes.size()) / kRunBytes;
  if (runs == 0) return 0;

  std::array<uint8_t, kMaxSampleBytes + kSlackBytes> sample;
  const size_t stride = bytes.size() / runs;
  for (size_t run = 0; run < runs; ++run) {
    // Each run lies elsewhere in its stride, so that records of that size are seen from all sides.
    const uint8_t* from =
        bytes.data() + run * stride + (run * 157 % 256) * (stride - kRunBytes) / 256;
    std::memcpy(&sample[run * kRunBytes], from, kRunBytes);
  }

  const size_t sample_bytes = runs * kRunBytes;
  const Routines& routines = routines_for(kernel);
  const CountSums sums = routines.sum_counts(routines.count({sample.data(), sample_bytes}));
  // A sample looks more orderly than its source, by 1 / (2 ln 2) bits for each value that it holds.
  const uint64_t bits = Estimate(sums, sample_bytes).word_bits + sums.distinct * 722 / 1000;
  return static_cast<size_t>(bits * bytes.size() / (8 * sample_bytes));
}

}  // namespace harc::huffman
