// Four ways to join counted bytes into a code tree. Only the first is Huffman's; the others show
// what its choice of the two rarest is worth. Unlike the archive's codes, these have no length
// limit, so a code is kept as text.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/huffman/study/tally.h"

namespace harc::huffman::study {

enum class TreeKind {
  optimal,    // Always join the two rarest.
  fifo,       // Join the first two of a queue, and put the result at its back.
  max_first,  // Always join the two most frequent.
  chain,      // Join the two rarest, then each next rarest leaf to the tree so far.
};

inline constexpr std::array kAllTreeKinds{TreeKind::optimal, TreeKind::fifo, TreeKind::max_first,
                                          TreeKind::chain};

std::string_view tree_name(TreeKind kind);

struct Node {
  uint64_t count = 0;
  uint8_t byte = 0;              // Of a leaf.
  std::vector<size_t> children;  // Indexed by bit: left is 0, right is 1. None for a leaf.
};

// Children stand before their parent, so the root is last. Empty if nothing was counted.
// A lone byte hangs to the left of a root, which gives it the code 0.
using Tree = std::vector<Node>;

// Of two nodes that are joined, the one taken first goes left. Ties go to the older node.
Tree build_tree(TreeKind kind, const WideCounts& counts);

// The characters 0 and 1 for each byte; empty for one that does not occur.
using Codes = std::array<std::string, kSymbolCount>;

Codes codes_of(const Tree& tree);
uint64_t total_bits(const Codes& codes, const WideCounts& counts);

// 'a', space, \n or 0xfe.
std::string byte_label(uint8_t byte);

}  // namespace harc::huffman::study
