#include "core/huffman/code_lengths.h"

#include <algorithm>
#include <vector>

namespace harc::huffman {

CodeLengths optimal_code_lengths(const Counts& counts) {
  using Item = std::pair<uint64_t, int>;  // weight, and symbol or -1 for a package
  std::vector<Item> leaves;
  for (int symbol = 0; symbol < 256; ++symbol) {
    if (counts[symbol] != 0) leaves.emplace_back(counts[symbol], symbol);
  }
  CodeLengths lengths{};
  if (leaves.size() == 1) lengths[leaves[0].second] = 1;
  if (leaves.size() < 2) return lengths;
  std::sort(leaves.begin(), leaves.end());
  std::array<std::vector<Item>, kMaxCodeBits> rows;
  rows[0] = leaves;
  for (size_t row = 1; row < rows.size(); ++row) {
    std::vector<Item> packages;
    const auto& below = rows[row - 1];
    for (size_t i = 0; i + 1 < below.size(); i += 2) {
      packages.emplace_back(below[i].first + below[i + 1].first, -1);
    }
    std::merge(leaves.begin(), leaves.end(), packages.begin(), packages.end(),
               std::back_inserter(rows[row]),
               [](const Item& a, const Item& b) { return a.first < b.first; });
  }
  size_t taken = 2 * leaves.size() - 2;
  for (size_t row = rows.size(); row-- > 0;) {
    size_t packages = 0;
    for (size_t i = 0; i < taken; ++i) {
      if (rows[row][i].second < 0) {
        ++packages;
      } else {
        ++lengths[rows[row][i].second];
      }
    }
    taken = 2 * packages;
  }
  return lengths;
}

}  // namespace harc::huffman
