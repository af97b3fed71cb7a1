// What one pass over a stream of any length learns: its byte counts and its checksum.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>

#include "core/base/buffer.h"
#include "core/huffman/counting.h"

struct XXH3_state_s;

namespace harc::huffman::study {

using WideCounts = std::array<uint64_t, kSymbolCount>;

class Tally {
 public:
  Tally();

  void add(ByteView bytes);

  const WideCounts& counts() const { return counts_; }
  std::string checksum() const;  // XXH3-128 in hex, as xxh128sum prints it.

 private:
  WideCounts counts_{};
  Buffer block_;  // The counting kernels need slack behind their input.
  std::unique_ptr<XXH3_state_s, void (*)(XXH3_state_s*)> hash_;
};

uint64_t total_bytes(const WideCounts& counts);
size_t distinct_bytes(const WideCounts& counts);

// The order-0 entropy of the whole stream: no code for single bytes can spend fewer bits.
double entropy_bits(const WideCounts& counts);

}  // namespace harc::huffman::study
