// The layout for short sections: code words one after another, decoded by table lookup. Each lookup
// waits for the one before, so longer runs are cut into lanes that are decoded side by side.
#pragma once

#include "core/huffman/bit_io.h"
#include "core/huffman/code.h"

namespace harc::huffman {

// The code word of each symbol.
struct WordTable {
  WordTable(const Code& code, const CodeLengths& code_lengths);

  CodeLengths lengths;
  std::array<uint16_t, kSymbolCount> words;
};

// The word that each run of `index_bits` bits starts with.
struct LookupTable {
  using Column = std::array<uint8_t, (size_t{1} << kMaxCodeBits) + kVectorBytes>;

  Column lengths;
  Column symbols;
  unsigned index_bits;
};

inline constexpr size_t kMaxLanes = 4;

// How a section is cut. A further lane costs ten bits or so, which only longer sections can afford.
struct LaneCut {
  explicit LaneCut(size_t size)
      : lanes(size < 128 ? 1 : (size < 512 ? 2 : kMaxLanes)),
        symbols(size >> (lanes / 2)),
        size_bits(static_cast<unsigned>(std::bit_width(symbols * kMaxCodeBits))) {}

  size_t lanes;
  size_t symbols;      // in each lane; the last also takes what is left over
  unsigned size_bits;  // the width of a field that gives a lane's size
};

}  // namespace harc::huffman
