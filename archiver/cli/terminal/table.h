// Lines up rows of text in columns, and draws the bars that go with them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace harc::cli {

using Row = std::vector<std::string>;

// `alignments` has '<' or '>' for each column. Columns stand two spaces apart.
std::string format_table(const std::vector<Row>& rows, std::string_view alignments);

// Exactly `columns` wide, and filled from the left for a fraction between 0 and 1.
std::string draw_bar(double fraction, size_t columns);

}  // namespace harc::cli
