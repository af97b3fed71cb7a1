// Pictures of a code tree.
#pragma once

#include <string>

#include "core/huffman/study/tree.h"

namespace harc::cli {

// One node a line, the root at the top. Where the tree is too deep for `columns`, the branches at
// the left edge are cut away; the code beside each leaf stays whole.
std::string draw_tree(const huffman::study::Tree& tree, size_t columns);

// The same in Graphviz's language.
std::string tree_as_dot(const huffman::study::Tree& tree);

}  // namespace harc::cli
