// The tree of the bitmap layout. Work is done for each symbol at each node above it, so 2^k symbols
// of one code length share a flat leaf k levels higher up, where k plain bits tell them apart.
#pragma once

#include "core/huffman/code.h"

namespace harc::huffman {

// One vector then holds all symbols of a leaf.
inline constexpr unsigned kMaxLeafBits = 6;

// Each length has at most one leaf of each size but the largest.
inline constexpr size_t kMaxLeaves =
    size_t{kMaxCodeBits} * kMaxLeafBits + (kSymbolCount >> kMaxLeafBits);
inline constexpr size_t kMaxNodes = 2 * kMaxLeaves - 1;

// A symbol's rank is its place in the tree from left to right, so one comparison of the rank
// chooses between the children of a node.
struct Tree {
  struct alignas(4) Node {
    bool is_leaf() const { return children == 0; }
    bool is_one_symbol() const { return (children | leaf_bits) == 0; }

    uint8_t children;    // the index of the child for bit 0; the one for bit 1 follows it
    uint8_t leaf_bits;   // a leaf has 2^leaf_bits symbols
    uint8_t first_rank;  // the lowest below this node
  };

  // `code` is complete.
  explicit Tree(const Code& code);

  std::array<Node, kMaxNodes + 1> nodes;                     // level by level, the root first
  std::array<uint8_t, kSymbolCount + kVectorBytes> symbols;  // by rank
  unsigned symbol_count = 0;
};

}  // namespace harc::huffman
