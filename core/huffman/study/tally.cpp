#include "core/huffman/study/tally.h"

#include <fmt/format.h>
#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <new>
#include <numeric>

namespace harc::huffman::study {

Tally::Tally() : hash_(XXH3_createState(), [](XXH3_state_t* state) { XXH3_freeState(state); }) {
  if (!hash_) throw std::bad_alloc();
  XXH3_128bits_reset(hash_.get());
}

void Tally::add(ByteView bytes) {
  XXH3_128bits_update(hash_.get(), bytes.data(), bytes.size());
  while (!bytes.empty()) {
    block_.clear();
    block_.append(bytes.first(std::min(bytes.size(), kMaxBlockBytes)));
    const Counts more = count_bytes(default_kernel(), block_.view());
    for (size_t byte = 0; byte < kSymbolCount; ++byte) counts_[byte] += more[byte];
    bytes = bytes.subspan(block_.size());
  }
}

std::string Tally::checksum() const {
  const XXH128_hash_t hash = XXH3_128bits_digest(hash_.get());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

uint64_t total_bytes(const WideCounts& counts) {
  return std::accumulate(counts.begin(), counts.end(), uint64_t{0});
}

size_t distinct_bytes(const WideCounts& counts) {
  return kSymbolCount - static_cast<size_t>(std::ranges::count(counts, uint64_t{0}));
}

double entropy_bits(const WideCounts& counts) {
  const auto total = static_cast<double>(total_bytes(counts));
  double bits = 0;
  for (const uint64_t count : counts) {
    const auto weight = static_cast<double>(count);
    if (count != 0) bits += weight * std::log2(total / weight);
  }
  return bits;
}

}  // namespace harc::huffman::study
