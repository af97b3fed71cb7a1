// Routines in plain C++ that several kernels share. Each compiles them with its own instructions,
// and the compiler vectorises the sums.
#pragma once

#include <algorithm>
#include <bit>

#include "core/huffman/huffman.h"
#include "core/huffman/kernels/routines.h"

namespace harc::huffman::plain {

HARC_INLINE void add_to_counts(ByteView in, Counts& counts) {
  for (const uint8_t byte : in) ++counts[byte];
}

// An increment waits for the last one of the same counter, so long inputs take turns on several
// tables. Short ones would not earn back clearing and adding them.
HARC_INLINE Counts count(ByteView in) {
  constexpr size_t kTables = 4;
  constexpr size_t kStep = 16;
  Counts counts{};
  if (in.size() >= 512) {
    std::array<Counts, kTables> tables{};
    for (; in.size() >= kStep; in = in.subspan(kStep)) {
      for (size_t i = 0; i < kStep; ++i) ++tables[i % kTables][in[i]];
    }
    for (size_t symbol = 0; symbol < kSymbolCount; ++symbol) {
      for (const Counts& table : tables) counts[symbol] += table[symbol];
    }
  }
  add_to_counts(in, counts);
  return counts;
}

HARC_INLINE CountSums sum_counts(const Counts& counts) {
  // In one loop, GCC would join the tests into a branch and not vectorise.
  uint64_t weighted_logs = 0;
  for (const uint32_t count : counts) weighted_logs += uint64_t{count} * fixed_log2(count);
  uint32_t largest = 0;
  for (const uint32_t count : counts) largest = std::max(largest, count);
  uint32_t distinct = 0;
  for (const uint32_t count : counts) distinct += std::min(count, 1U);
  return {weighted_logs, largest, distinct};
}

HARC_INLINE size_t coded_bits(const Counts& counts, const CodeLengths& lengths) {
  uint32_t bits = 0;
  uint32_t wordless = 0;
  for (size_t symbol = 0; symbol < kSymbolCount; ++symbol) {
    const uint32_t length = lengths[symbol];
    bits += counts[symbol] * length;
    wordless |= counts[symbol] & (length - 1) >> 8;
  }
  return wordless != 0 ? kImpossibleBits : bits;
}

template <auto CodedBits>
PresetChoice choose_preset(const Counts& counts, std::span<const Preset> presets) {
  PresetChoice choice;
  for (size_t i = 0; i < presets.size(); ++i) {
    choice.consider(i, CodedBits(counts, presets[i].lengths()));
  }
  return choice;
}

HARC_INLINE Code sort_symbols(const LengthSets& sets) {
  Code code;
  code.starts[0] = 0;
  uint16_t size = 0;
  for (unsigned length = 1; length <= kMaxCodeBits; ++length) {
    code.starts[length] = size;
    for (size_t word = 0; word < sets[length].size(); ++word) {
      for (uint64_t rest = sets[length][word]; rest != 0; rest &= rest - 1) {
        code.symbols[size++] = static_cast<uint8_t>(64 * word + std::countr_zero(rest));
      }
    }
  }
  code.starts.back() = size;
  return code;
}

inline uint64_t extract_bits(uint64_t bits, uint64_t places) {
  uint64_t result = 0;
  for (unsigned i = 0; places != 0; places &= places - 1, ++i) {
    result |= static_cast<uint64_t>((bits & places & -places) != 0) << i;
  }
  return result;
}

inline uint64_t deposit_bits(uint64_t bits, uint64_t places) {
  uint64_t result = 0;
  for (; places != 0; places &= places - 1, bits >>= 1) result |= places & -places & -(bits & 1);
  return result;
}

// `Extract` gathers the bits of its first argument that the second selects.
template <auto Extract>
HARC_INLINE void write_subset(const SymbolSet& set, const SymbolSet& subset, BitWriter& writer) {
  BitWriter out = writer;
  for (size_t word = set.size(); word-- > 0;) {
    const uint64_t bits = Extract(subset[word], set[word]);
    const auto count = static_cast<unsigned>(std::popcount(set[word]));
    const unsigned low = count / 2;  // 64 bits are too many for one put
    out.put(bits >> low, count - low);
    out.put(bits & ((uint64_t{1} << low) - 1), low);
  }
  writer = out;
}

// `Deposit` spreads the low bits of its first argument over the places that the second selects.
template <auto Deposit>
HARC_INLINE SymbolSet read_subset(const SymbolSet& set, BitReader& in) {
  SymbolSet subset;
  size_t position = in.position;
  for (size_t word = set.size(); word-- > 0;) {
    const int count = std::popcount(set[word]);
    subset[word] = Deposit(std::rotl(peek_64_bits(in.data, position), count), set[word]);
    position += static_cast<size_t>(count);
  }
  in.position = position;
  return subset;
}

HARC_INLINE size_t count_ones(const uint8_t* bitmap, size_t count) {
  const uint64_t last = load_le<uint64_t>(bitmap + count / 64 * 8);
  auto ones = static_cast<size_t>(std::popcount(last & ((uint64_t{1} << count % 64) - 1)));
  for (size_t word = 0; word < count / 64; ++word) {
    ones += static_cast<size_t>(std::popcount(load_le<uint64_t>(bitmap + 8 * word)));
  }
  return ones;
}

}  // namespace harc::huffman::plain
