#include "core/huffman/lanes.h"

namespace harc::huffman {

// Symbols without a length keep an undefined word.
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

}  // namespace harc::huffman
