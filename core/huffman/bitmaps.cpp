#include "core/huffman/bitmaps.h"

#include <algorithm>

#include "core/huffman/kernels/routines.h"

namespace harc::huffman {
namespace {

constexpr size_t whole_vectors(size_t bytes) {
  return (bytes + kVectorBytes - 1) / kVectorBytes * kVectorBytes;
}

struct NodeWriter {
  // Writes the subtree of `node` for `count` ranks, which it destroys. The ranks for bit 0 stay in
  // place and the others move to `spare`, so all lists together never outgrow the piece.
  void write(Tree::Node node, uint8_t* ranks, size_t count, uint8_t* spare) {
    if (count == 0 || node.is_one_symbol()) return;
    // The kernels run past the end; the lowest rank makes them write zero bits there.
    std::memset(ranks + count, node.first_rank, kVectorBytes);
    if (node.is_leaf()) {
      routines.pack(ranks, count, node.first_rank, node.leaf_bits, out);
      out += bytes_for_bits(count * node.leaf_bits);
      return;
    }
    const Tree::Node left = tree.nodes[node.children];
    const Tree::Node right = tree.nodes[node.children + 1];
    const auto partition = left.is_one_symbol() ? routines.partition_right : routines.partition;
    const size_t ones = partition(ranks, count, right.first_rank, spare, out);
    out += bytes_for_bits(count);
    write(left, ranks, count - ones, spare + whole_vectors(ones) + kVectorBytes);
    write(right, spare, ones, ranks);
  }

  const Routines& routines;
  const Tree& tree;
  uint8_t* out;
};

struct NodeReader {
  // Puts the `count` symbols of the subtree of `node` at `out`. The children's lists go to `lists`,
  // and they in turn work in `spare`, which may be `out` because that is written last.
  bool read(Tree::Node node, size_t count, uint8_t* out, uint8_t* lists, uint8_t* spare) {
    if (count == 0) return true;
    const uint8_t* bits =
        in.take_bytes(bytes_for_bits(count * (node.is_leaf() ? node.leaf_bits : 1)));
    if (bits == nullptr) return false;
    if (node.is_leaf()) {
      routines.unpack(bits, count, node.leaf_bits, &tree.symbols[node.first_rank], out);
      return true;
    }
    const size_t ones = routines.count_ones(bits, count);
    const Tree::Node left = tree.nodes[node.children];
    const Tree::Node right = tree.nodes[node.children + 1];
    if (left.is_one_symbol()) {
      if (!read(right, ones, lists, spare, lists)) return false;
      routines.merge_symbol(bits, count, &tree.symbols[left.first_rank], lists, out);
      return true;
    }
    uint8_t* rights = lists + whole_vectors(count - ones);
    if (!read(left, count - ones, lists, spare, lists)) return false;
    if (!read(right, ones, rights, spare, rights)) return false;
    routines.merge(bits, count, lists, rights, out);
    return true;
  }

  const Routines& routines;
  const Tree& tree;
  BitReader& in;
};

}  // namespace

uint8_t* write_bitmaps(const Routines& routines, const Tree& tree, ByteView in, uint8_t* out,
                       BitmapScratch& scratch) {
  std::array<uint8_t, kSymbolCount> ranks{};
  for (unsigned rank = 0; rank < tree.symbol_count; ++rank) {
    ranks[tree.symbols[rank]] = static_cast<uint8_t>(rank);
  }
  NodeWriter writer{routines, tree, out};
  for (size_t done = 0; done < in.size(); done += kPieceBytes) {
    const size_t count = std::min(kPieceBytes, in.size() - done);
    routines.translate(in.data() + done, count, ranks.data(), scratch.first.data());
    writer.write(tree.nodes[0], scratch.first.data(), count, scratch.second.data());
  }
  return writer.out;
}

bool read_bitmaps(const Routines& routines, const Tree& tree, BitReader& in, MutableBytes out,
                  BitmapScratch& scratch) {
  NodeReader reader{routines, tree, in};
  for (size_t done = 0; done < out.size(); done += kPieceBytes) {
    if (!reader.read(tree.nodes[0], std::min(kPieceBytes, out.size() - done), out.data() + done,
                     scratch.first.data(), scratch.second.data())) {
      return false;
    }
  }
  return true;
}

}  // namespace harc::huffman
