// Stores a code's lengths in a stream. The symbols are split again and again into those with
// shorter and those with longer words, at one bit for each symbol and split. That comes close to
// entropy coding the lengths, yet a split takes a few instructions and no table.
#pragma once

#include "core/huffman/bit_io.h"
#include "core/huffman/code.h"

namespace harc::huffman {

struct Routines;

// `sets` and `code` are the same code. Even splits cost a symbol at most two bits more than the
// entropy of twelve classes, so this writes under 200 bytes.
void write_description(const Routines& routines, const LengthSets& sets, const Code& code,
                       BitWriter& out);

// Returns false unless the input describes a complete code.
bool read_description(const Routines& routines, BitReader& in, Code& code);

}  // namespace harc::huffman
