// The layout for long sections, after Marcin Żukowski's PivCo-Huffman: each node of the tree stores
// one bit for each symbol that passes through it. Encoding partitions a list of bytes at each node
// and decoding merges the children's lists, both a whole vector at a time.
#pragma once

#include "core/huffman/bit_io.h"
#include "core/huffman/section.h"
#include "core/huffman/tree.h"

namespace harc::huffman {

struct Routines;

// Room for the lists of one piece. Each level of the tree may add a gap and an alignment.
struct BitmapScratch {
  static constexpr size_t kBytes = kPieceBytes + 2 * kVectorBytes * (kMaxCodeBits + 1);

  alignas(kVectorBytes) std::array<uint8_t, kVectorBytes> margin;  // a merge reads before a list
  alignas(kVectorBytes) std::array<uint8_t, kBytes> first;
  alignas(kVectorBytes) std::array<uint8_t, kBytes> second;
};

// Returns the end of what it wrote: the code words' bits, and under a byte for each node and piece.
uint8_t* write_bitmaps(const Routines& routines, const Tree& tree, ByteView in, uint8_t* out,
                       BitmapScratch& scratch);

// Returns false if the input ends too early.
bool read_bitmaps(const Routines& routines, const Tree& tree, BitReader& in, MutableBytes out,
                  BitmapScratch& scratch);

}  // namespace harc::huffman
