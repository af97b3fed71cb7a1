// Reads the lists behind --exclude-from and --files-from. A list means the same however an editor
// saved it, and one that cannot be understood is refused rather than half obeyed.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace harc {

enum class ListKind {
  patterns,              // Lines, less the blank ones and # comments.
  names,                 // Lines taken literally, less the empty ones.
  null_separated_names,  // Raw bytes; nothing is decoded.
};

struct ListLine {
  std::string text;   // Need not be UTF-8.
  size_t number = 0;  // From 1.
};

// "-" is standard input. Throws Error (failed) with the file and, where there is one, the line.
// Patterns are checked here, so PatternSet::add accepts every line that this returns.
std::vector<ListLine> read_list(const std::string& path, ListKind kind);

// "skip.txt:3", for messages and for Rule::origin.
std::string list_origin(const std::string& path, size_t number);

}  // namespace harc
