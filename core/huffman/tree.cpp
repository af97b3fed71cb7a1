#include "core/huffman/tree.h"

#include <algorithm>

namespace harc::huffman {

Tree::Tree(const Code& code) {
  auto unplaced = code.starts;
  size_t node = 0;
  size_t node_count = 1;
  unsigned rank = 0;
  for (unsigned depth = 0; node < node_count; ++depth) {
    // Leaves take the left of each level. The code is complete, so they always fit.
    const size_t level_end = node_count;
    for (unsigned bits = 0; bits <= std::min(kMaxLeafBits, kMaxCodeBits - depth); ++bits) {
      const unsigned length = depth + bits;
      const unsigned size = 1U << bits;
      while (length != 0 && unplaced[length] + size <= code.starts[length + 1]) {
        nodes[node++] = {0, static_cast<uint8_t>(bits), static_cast<uint8_t>(rank)};
        std::memcpy(&symbols[rank], &code.symbols[unplaced[length]], kVectorBytes);
        unplaced[length] = static_cast<uint16_t>(unplaced[length] + size);
        rank += size;
      }
    }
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
