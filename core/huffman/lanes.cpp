#include "core/huffman/lanes.h"

#include <algorithm>

namespace harc::huffman {

// The tables are left undefined where the code does not reach: clearing them would take as long as
// filling them.

WordTable::WordTable(const Code& code, const CodeLengths& code_lengths) : lengths(code_lengths) {
  // Within one length, a word is the symbol's place in the code plus a constant.
  std::array<unsigned, kMaxCodeBits + 1> offsets{};
  unsigned first_word = 0;
  for (unsigned length = 1; length <= kMaxCodeBits; ++length) {
    offsets[length] = first_word - code.starts[length];
    first_word = (first_word + code.count(length)) * 2;
  }
  for (unsigned i = 0, size = code.size(); i < size; ++i) {
    const uint8_t symbol = code.symbols[i];
    words[symbol] = static_cast<uint16_t>(i + offsets[lengths[symbol]]);
  }
}

LookupTable::LookupTable(const Code& code) {
  while (code.count(index_bits) == 0) --index_bits;
  uint16_t* next = entries.data();
  for (unsigned length = 1; length <= index_bits; ++length) {
    const size_t repeats = size_t{1} << (index_bits - length);
    for (unsigned i = code.starts[length], end = code.starts[length + 1]; i < end; ++i) {
      // Whole steps may go too far, but the next symbol overwrites the excess.
      const auto entry = static_cast<uint16_t>(code.symbols[i] * 256U + length);
      std::fill_n(next, kFillStep, entry);
      for (size_t done = kFillStep; done < repeats; done += kFillStep) {
        std::fill_n(next + done, kFillStep, entry);
      }
      next += repeats;
    }
  }
}

}  // namespace harc::huffman
