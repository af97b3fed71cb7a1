// The kernel for any CPU. Its bitmap steps handle eight symbols at a time without a branch.
#include "core/huffman/kernels/lane_loops.h"
#include "core/huffman/kernels/package_merge.h"
#include "core/huffman/kernels/plain_loops.h"

namespace harc::huffman {
namespace {

LengthSets group_by_length(const CodeLengths& lengths) {
  LengthSets sets{};
  for (size_t bit = 0; bit < 64; ++bit) {
    for (size_t word = 0; word < sets[0].size(); ++word) {
      sets[lengths[64 * word + bit]][word] |= uint64_t{1} << bit;
    }
  }
  return sets;
}

uint64_t extract_bits(uint64_t bits, uint64_t places) {
  uint64_t result = 0;
  for (unsigned i = 0; places != 0; places &= places - 1, ++i) {
    result |= static_cast<uint64_t>((bits & places & -places) != 0) << i;
  }
  return result;
}

uint64_t deposit_bits(uint64_t bits, uint64_t places) {
  uint64_t result = 0;
  for (; places != 0; places &= places - 1, bits >>= 1) result |= places & -places & -(bits & 1);
  return result;
}

size_t partition(uint8_t* ranks, size_t count, uint8_t threshold, uint8_t* right, uint8_t* bitmap) {
  size_t ones = 0;
  for (size_t done = 0; done < count; done += 8) {
    size_t bits = 0;
    for (size_t i = 0; i < 8; ++i) {
      const uint8_t rank = ranks[done + i];
      const size_t bit = rank >= threshold ? 1 : 0;
      ranks[done + i - ones] = rank;
      right[ones] = rank;
      ones += bit;
      bits |= bit << i;
    }
    bitmap[done / 8] = static_cast<uint8_t>(bits);
  }
  return ones;
}

void pack(const uint8_t* ranks, size_t count, uint8_t first, unsigned bits, uint8_t* out) {
  for (size_t done = 0; done < count; done += 8, out += bits) {
    // Close the gaps within pairs, then within fours, then between those.
    uint64_t word = load_le<uint64_t>(ranks + done) - uint64_t{first} * 0x0101010101010101;
    word = (word & 0x00ff00ff00ff00ff) | (word & 0xff00ff00ff00ff00) >> (8 - bits);
    word = (word & 0x0000ffff0000ffff) | (word & 0xffff0000ffff0000) >> (16 - 2 * bits);
    store_le(out, (word & 0xffffffff) | word >> 32 << (4 * bits));
  }
}

// For each byte of a bitmap: where each of its symbols stands among the next eight of the left list
// followed by the next eight of the right, and how many come from the right.
struct MergeSteps {
  std::array<std::array<uint8_t, 8>, 256> sources;
  std::array<uint8_t, 256> ones;
};

constexpr MergeSteps kMergeSteps = [] {
  MergeSteps steps{};
  for (size_t bits = 0; bits < 256; ++bits) {
    uint8_t& ones = steps.ones[bits];
    for (size_t i = 0; i < 8; ++i) {
      steps.sources[bits][i] = static_cast<uint8_t>((bits >> i & 1) != 0 ? 8 + ones++ : i - ones);
    }
  }
  return steps;
}();

void merge(const uint8_t* bitmap, size_t count, const uint8_t* left, const uint8_t* right,
           uint8_t* out) {
  for (size_t done = 0; done < count; done += 8) {
    const uint8_t bits = *bitmap++;
    std::array<uint8_t, 16> both;
    std::memcpy(both.data(), left, 8);
    std::memcpy(both.data() + 8, right, 8);
    for (size_t i = 0; i < 8; ++i) out[done + i] = both[kMergeSteps.sources[bits][i]];
    right += kMergeSteps.ones[bits];
    left += 8 - kMergeSteps.ones[bits];
  }
}

void unpack(const uint8_t* in, size_t count, unsigned bits, const uint8_t* symbols, uint8_t* out) {
  if (bits == 0) {
    std::memset(out, symbols[0], count);
    return;
  }
  const uint64_t mask = (uint64_t{1} << bits) - 1;
  for (size_t done = 0; done < count; done += 8, in += bits) {
    auto word = load_le<uint64_t>(in);
    for (size_t i = 0; i < 8; ++i, word >>= bits) out[done + i] = symbols[word & mask];
  }
}

}  // namespace

const Routines kPortableRoutines{
    .count = plain::count,
    .sum_counts = plain::sum_counts,
    .coded_bits = plain::coded_bits,
    .optimal_lengths = PackageMerge<int32_t, 4>::optimal_lengths,
    .group_by_length = group_by_length,
    .sort_symbols = plain::sort_symbols,
    .write_subset = plain::write_subset<extract_bits>,
    .read_subset = plain::read_subset<deposit_bits>,
    .write_lanes = write_lanes,
    .read_lanes = read_lanes,
    .translate = plain::translate,
    .partition = partition,
    .pack = pack,
    .count_ones = plain::count_ones,
    .merge = merge,
    .unpack = unpack,
};

}  // namespace harc::huffman
