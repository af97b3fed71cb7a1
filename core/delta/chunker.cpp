#include "core/delta/chunker.h"

#include <algorithm>
#include <array>

namespace harc::delta {
namespace {

// Sixteen bits, since multiplying and comparing those is in every CPU's basic vector set.
using Words [[gnu::vector_size(16)]] = uint16_t;
using Scores [[gnu::vector_size(16)]] = int16_t;

constexpr size_t kStepBytes = sizeof(Words);
constexpr size_t kLanes = sizeof(Words) / sizeof(uint16_t);

Words load_words(const uint8_t* from) {
  Words words;
  std::memcpy(&words, from, sizeof words);
  if constexpr (std::endian::native == std::endian::big) words = words << 8 | words >> 8;
  return words;
}

// The best of every second cut. Lane i stands for the cut 2i bytes into each step.
struct BestCuts {
  Scores scores = Scores{} + INT16_MAX;
  Scores steps{};

  void consider(const uint8_t* cut, Scores step) {
    const auto found =
        std::bit_cast<Scores>(load_words(cut - 8) * 0x9E37 + load_words(cut - 6) * 0x85EB +
                              load_words(cut - 4) * 0xC2B3 + load_words(cut - 2) * 0x27D5);
    const Scores where = (found < scores) & step;  // Steps rise, so the latest is the largest.
    steps = where > steps ? where : steps;
    scores = found < scores ? found : scores;
  }

  // The score above the distance, so that the smallest is the earliest of the best.
  int32_t best(size_t parity) const {
    int32_t least = INT32_MAX;
    for (size_t lane = 0; lane < kLanes; ++lane) {
      const auto distance = static_cast<int32_t>(steps[lane] * kStepBytes + 2 * lane + parity);
      least = std::min(least, scores[lane] * 65536 + distance);
    }
    return least;
  }
};

}  // namespace

size_t first_chunk_length(ByteView bytes, ChunkSizes sizes) {
  if (bytes.size() < sizes.max) return bytes.size();
  BestCuts even;
  BestCuts odd;
  Scores step{};
  for (size_t at = sizes.min; at < sizes.max; at += kStepBytes, step += 1) {
    even.consider(bytes.data() + at, step);
    odd.consider(bytes.data() + at + 1, step);
  }
  return sizes.min + static_cast<uint16_t>(std::min(even.best(0), odd.best(1)));
}

}  // namespace harc::delta
