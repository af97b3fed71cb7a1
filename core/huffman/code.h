// The shapes that one code takes on its way from lengths to the tables of a layout.
#pragma once

#include <array>
#include <cstdint>

#include "core/huffman/code_lengths.h"

namespace harc::huffman {

// The most bytes that a kernel handles in one step, and so may touch past the end of a list.
inline constexpr size_t kVectorBytes = 64;

// Symbol s is bit s % 64 of word s / 64.
using SymbolSet = std::array<uint64_t, kSymbolCount / 64>;

// The symbols of each code length; those without a word are at index 0.
using LengthSets = std::array<SymbolSet, kMaxCodeBits + 1>;

// The symbols that have a word, in canonical order: by length, then by value.
struct Code {
  unsigned count(unsigned length) const { return starts[length + 1] - starts[length]; }
  unsigned size() const { return starts[kMaxCodeBits + 1]; }

  // The code is not empty.
  unsigned longest() const {
    unsigned length = kMaxCodeBits;
    while (count(length) == 0) --length;
    return length;
  }

  // Whether every run of bits starts with exactly one word. Both layouts rely on that.
  bool complete() const {
    unsigned space = 0;
    for (unsigned length = 1; length <= kMaxCodeBits; ++length) {
      space += count(length) << (kMaxCodeBits - length);
    }
    return space == 1U << kMaxCodeBits;
  }

  std::array<uint8_t, kSymbolCount + kVectorBytes> symbols;
  std::array<uint16_t, kMaxCodeBits + 2> starts;  // of each length from 1, and then the end
};

}  // namespace harc::huffman
