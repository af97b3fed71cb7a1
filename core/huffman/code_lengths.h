// Turns counts into the lengths of an optimal prefix code of limited depth.
#pragma once

#include <array>
#include <cstdint>

#include "core/huffman/counting.h"

namespace harc::huffman {

// The longest code word of the stream format.
inline constexpr unsigned kMaxCodeBits = 11;

// The length in bits of each symbol's code word; 0 for a symbol that has none.
using CodeLengths = std::array<uint8_t, kSymbolCount>;

// No prefix code with words of at most kMaxCodeBits spends fewer bits on `counts`. Symbols that
// never occur get no word, and a lone symbol gets one bit. Any counts are allowed.
CodeLengths optimal_code_lengths(const Counts& counts);

}  // namespace harc::huffman
