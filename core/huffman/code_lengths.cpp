#include "core/huffman/code_lengths.h"

#include "core/huffman/kernels/package_merge.h"

namespace harc::huffman {

CodeLengths optimal_code_lengths(const Counts& counts) {
  // The kernels get the same lengths from narrower keys, which suffice for one block.
  return PackageMerge<int64_t, 2>::optimal_lengths(counts);
}

}  // namespace harc::huffman
