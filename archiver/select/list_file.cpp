#include "archiver/select/list_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "archiver/select/pattern_set.h"
#include "archiver/text/input_file.h"
#include "archiver/text/text_file.h"
#include "core/base/error.h"
#include "core/base/escape.h"

namespace harc {
namespace {

std::vector<ListLine> split_at(std::string_view text, char separator) {
  std::vector<ListLine> lines;
  for (size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find(separator));
    if (!line.empty()) lines.push_back({std::string(line), number});
    text.remove_prefix(std::min(text.size(), line.size() + 1));
  }
  return lines;
}

bool holds_no_pattern(const ListLine& line) {
  return line.text.starts_with('#') || line.text.find_first_not_of(" \t") == std::string::npos;
}

std::vector<ListLine> read_lines(const std::string& path, ListKind kind) {
  if (kind == ListKind::null_separated_names) return split_at(InputFile(path).read_rest(), '\0');
  const std::string_view advice = kind == ListKind::names ? "a find -print0 list needs --null" : "";
  std::vector<ListLine> lines = split_at(TextFile(path, advice).read_rest(), '\n');
  if (kind == ListKind::patterns) {
    std::erase_if(lines, holds_no_pattern);
    for (const ListLine& line : lines) PatternSet().add(line.text, list_origin(path, line.number));
  }
  return lines;
}

}  // namespace

std::vector<ListLine> read_list(const std::string& path, ListKind kind) {
  try {
    return read_lines(path, kind);
  } catch (const Error& error) {
    // A bad list is neither a wrong command line nor a bad archive.
    throw Error(Error::Kind::failed, error.what());
  }
}

std::string list_origin(const std::string& path, size_t number) {
  return fmt::format("{}:{}", path == "-" ? "standard input" : escape(path), number);
}

}  // namespace harc
