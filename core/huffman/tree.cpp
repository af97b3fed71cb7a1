#include "core/huffman/tree.h"

namespace harc::huffman {

Tree::Tree(const Code& code) {
  // For each length, the symbols that have no leaf yet. Lengths that cannot occur have none.
  std::array<unsigned, kMaxCodeBits + kMaxLeafBits + 1> next{};
  std::array<unsigned, kMaxCodeBits + kMaxLeafBits + 1> unplaced{};
  for (unsigned length = 1; length <= kMaxCodeBits; ++length) {
    next[length] = code.starts[length];
    unplaced[length] = code.count(length);
  }
  size_t node = 0;
  size_t node_count = 1;
  unsigned rank = 0;
  // Whether a leaf is due is unpredictable, so it is always written and then kept or not.
  const auto try_leaf = [&](unsigned depth, unsigned bits) {
    const unsigned length = depth + bits;
    nodes[node] = {0, static_cast<uint8_t>(bits), static_cast<uint8_t>(rank)};
    std::memcpy(&symbols[rank], &code.symbols[next[length]], size_t{1} << bits);
    const unsigned kept = unplaced[length] >> bits != 0 ? 1 : 0;
    node += kept;
    rank += kept << bits;
    next[length] += kept << bits;
    unplaced[length] -= kept << bits;
  };
  for (unsigned depth = 0; node < node_count; ++depth) {
    // Leaves take the left of each level. The code is complete, so they always fit.
    const size_t level_end = node_count;
#pragma GCC unroll 6
    for (unsigned bits = 0; bits < kMaxLeafBits; ++bits) try_leaf(depth, bits);
    while (unplaced[depth + kMaxLeafBits] >> kMaxLeafBits != 0) try_leaf(depth, kMaxLeafBits);
    for (; node < level_end; node_count += 2) {
      nodes[node++] = {static_cast<uint8_t>(node_count), 0, 0};
    }
  }
  while (node-- > 0) {
    Node& parent = nodes[node];
    parent.first_rank = nodes[parent.is_leaf() ? node : parent.children].first_rank;
  }
  symbol_count = rank;
}

}  // namespace harc::huffman
