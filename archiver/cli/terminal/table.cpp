#include "archiver/cli/terminal/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "archiver/cli/terminal/console.h"
#include "archiver/cli/terminal/wording.h"

namespace harc::cli {
namespace {

// fmt knows which characters are wide, but shows it only by how much it pads them.
size_t columns_taken(std::string_view text) {
  const size_t room = 2 * text.size() + 1;
  return room - (fmt::format("{:{}}", text, room).size() - text.size());
}

}  // namespace

std::string format_table(const std::vector<Row>& rows, std::string_view alignments) {
  std::vector<size_t> widths(alignments.size());
  for (const Row& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], columns_taken(row[i]));
  }
  std::string text;
  for (const Row& row : rows) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - columns_taken(row[i]), ' ');
      line += (alignments[i] == '<' ? row[i] + padding : padding + row[i]) + "  ";
    }
    text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

std::string draw_bar(double fraction, size_t columns) {
  constexpr std::array<std::string_view, 8> kEighths{" ", "▏", "▎", "▍", "▌", "▋", "▊", "▉"};
  const auto eighths = static_cast<size_t>(fraction * 8 * static_cast<double>(columns));
  const size_t full = std::min(eighths / 8, columns);
  std::string bar = repeat(can_draw() ? "█" : "#", full);
  if (full == columns) return bar;
  bar += can_draw() ? kEighths[eighths % 8] : " ";
  return bar.append(columns - full - 1, ' ');
}

}  // namespace harc::cli
