#include "archiver/cli/huffman/drawing.h"

#include <fmt/format.h>

#include <algorithm>

#include "archiver/cli/terminal/console.h"
#include "archiver/cli/terminal/units.h"

namespace harc::cli {
namespace {

namespace study = huffman::study;

struct Strokes {
  std::string_view branch, last_branch, through, cut;
};

constexpr Strokes kLineStrokes{"├─", "└─", "│   ", "…"};
constexpr Strokes kAsciiStrokes{"+-", "`-", "|   ", "<"};
constexpr size_t kLevelColumns = 4;

class TreeDrawing {
 public:
  TreeDrawing(const study::Tree& tree, size_t columns)
      : tree_(tree), most_levels_(std::max<size_t>(1, columns * 2 / 3 / kLevelColumns)) {}

  // Draws the node that `code` leads to, and all below it.
  std::string draw(size_t index, const std::string& code) const {
    const study::Node& node = tree_[index];
    std::string text = branches(code);
    if (node.children.empty()) {
      const std::string label = styled(Stream::output, Style::bold, study::byte_label(node.byte));
      return text + fmt::format("{} ({})  {}\n", label, format_count(node.count),
                                styled(Stream::output, Style::cyan, code));
    }
    text += fmt::format("({})\n", format_count(node.count));
    for (size_t bit = 0; bit < node.children.size(); ++bit) {
      text += draw(node.children[bit], code + "01"[bit]);
    }
    return text;
  }

 private:
  // A line runs down past us at each level where we went left, to the sibling on the right.
  std::string branches(const std::string& code) const {
    if (code.empty()) return {};
    const size_t first = code.size() - std::min(code.size(), most_levels_);
    std::string text(first == 0 ? "" : strokes_.cut);
    for (size_t level = first; level + 1 < code.size(); ++level) {
      text += code[level] == '0' ? strokes_.through : "    ";
    }
    const bool last = code.back() == '1' || tree_.back().children.size() == 1;
    return fmt::format("{}{}{} ", text, last ? strokes_.last_branch : strokes_.branch, code.back());
  }

  const study::Tree& tree_;
  size_t most_levels_;
  Strokes strokes_ = can_draw() ? kLineStrokes : kAsciiStrokes;
};

std::string dot_label(const study::Node& leaf, const std::string& code) {
  std::string label;
  for (const char character : study::byte_label(leaf.byte)) {
    if (character == '"' || character == '\\') label += '\\';
    label += character;
  }
  return fmt::format("{}\\n{}\\n{}", label, leaf.count, code);
}

}  // namespace

std::string draw_tree(const study::Tree& tree, size_t columns) {
  return tree.empty() ? "" : TreeDrawing(tree, columns).draw(tree.size() - 1, "");
}

std::string tree_as_dot(const study::Tree& tree) {
  const study::Codes codes = study::codes_of(tree);
  std::string text = "digraph huffman {\n  ordering=out;\n";
  for (size_t index = tree.size(); index-- > 0;) {
    const study::Node& node = tree[index];
    const bool is_leaf = node.children.empty();
    text += fmt::format("  n{} [shape={}, label=\"{}\"];\n", index, is_leaf ? "box" : "ellipse",
                        is_leaf ? dot_label(node, codes[node.byte]) : std::to_string(node.count));
    for (size_t bit = 0; bit < node.children.size(); ++bit) {
      text += fmt::format("  n{} -> n{} [label=\"{}\"];\n", index, node.children[bit], bit);
    }
  }
  return text + "}\n";
}

}  // namespace harc::cli
