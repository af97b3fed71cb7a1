// The four kinds are one loop: take the two nodes that come first in a min-heap, and put their
// parent back. They differ only in the key that orders the heap.
#include "core/huffman/study/tree.h"

#include <fmt/format.h>

#include <functional>
#include <queue>
#include <utility>

namespace harc::huffman::study {
namespace {

uint64_t heap_key(TreeKind kind, const Node& node) {
  switch (kind) {
    case TreeKind::fifo:
      return 0;  // Age alone decides.
    case TreeKind::max_first:
      return ~node.count;
    case TreeKind::chain:
      return node.children.empty() ? node.count : 0;
    case TreeKind::optimal:
      break;
  }
  return node.count;
}

}  // namespace

std::string_view tree_name(TreeKind kind) {
  constexpr std::array<std::string_view, kAllTreeKinds.size()> kNames{"optimal", "fifo",
                                                                      "max-first", "chain"};
  return kNames[static_cast<size_t>(kind)];
}

Tree build_tree(TreeKind kind, const WideCounts& counts) {
  Tree tree;
  using Waiting = std::pair<uint64_t, size_t>;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> heap;
  const auto add = [&](Node node) {
    heap.emplace(heap_key(kind, node), tree.size());
    tree.push_back(std::move(node));
  };
  const auto take = [&] {
    const size_t index = heap.top().second;
    heap.pop();
    return index;
  };

  for (size_t byte = 0; byte < kSymbolCount; ++byte) {
    if (counts[byte] != 0) add({counts[byte], static_cast<uint8_t>(byte)});
  }
  if (tree.size() == 1) return {tree[0], {.count = tree[0].count, .children = {0}}};
  while (heap.size() > 1) {
    const size_t left = take();
    const size_t right = take();
    add({.count = tree[left].count + tree[right].count, .children = {left, right}});
  }
  return tree;
}

Codes codes_of(const Tree& tree) {
  Codes codes;
  std::vector<std::string> paths(tree.size());
  for (size_t index = tree.size(); index-- > 0;) {
    const Node& node = tree[index];
    if (node.children.empty()) codes[node.byte] = paths[index];
    for (size_t bit = 0; bit < node.children.size(); ++bit) {
      paths[node.children[bit]] = paths[index] + "01"[bit];
    }
  }
  return codes;
}

uint64_t total_bits(const Codes& codes, const WideCounts& counts) {
  uint64_t bits = 0;
  for (size_t byte = 0; byte < kSymbolCount; ++byte) bits += counts[byte] * codes[byte].size();
  return bits;
}

std::string byte_label(uint8_t byte) {
  if (byte == ' ') return "space";
  if (byte == '\n') return "\\n";
  if (byte == '\r') return "\\r";
  if (byte == '\t') return "\\t";
  if (byte > ' ' && byte < 0x7F) return {'\'', static_cast<char>(byte), '\''};
  return fmt::format("0x{:02x}", byte);
}

}  // namespace harc::huffman::study
