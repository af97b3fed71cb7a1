#include "archiver/select/pattern_set.h"

#include <fmt/format.h>

#include <stdexcept>
#include <utility>

#include "core/base/error.h"
#include "core/base/escape.h"

namespace harc {
namespace {

// A backslash protects the space after it.
std::string_view without_trailing_spaces(std::string_view line) {
  size_t end = 0;
  for (size_t i = 0; i < line.size(); ++i) {
    if (line[i] == ' ') continue;
    if (line[i] == '\\') ++i;
    end = i + 1;
  }
  return line.substr(0, end);
}

}  // namespace

void PatternSet::add(std::string_view pattern, std::string origin) {
  std::string_view rest = without_trailing_spaces(pattern);
  if (rest.empty() || rest.starts_with('#')) return;
  Pattern added{.rule = {std::string(rest), std::move(origin), rest.starts_with('!')}};
  if (added.rule.negated) rest.remove_prefix(1);
  added.only_directories = rest.ends_with('/');
  if (added.only_directories) rest.remove_suffix(1);
  added.anchored = rest.find('/') != std::string_view::npos;
  // git lets "./cache" match nothing. Whoever comes from tar means the cache at the top.
  if (rest.starts_with("./")) rest.remove_prefix(1);
  if (rest.starts_with('/')) rest.remove_prefix(1);
  try {
    added.components = Glob::parse(rest);
  } catch (const std::invalid_argument& flaw) {
    throw Error(Error::Kind::usage, fmt::format("{}: the pattern {} is malformed: {}",
                                                added.rule.origin, quote(pattern), flaw.what()));
  }
  patterns_.push_back(std::move(added));
}

const Rule* PatternSet::last_match(std::string_view relative_path, bool is_directory) const {
  if (relative_path.empty()) return nullptr;
  const std::string_view name = relative_path.substr(relative_path.rfind('/') + 1);
  for (size_t i = patterns_.size(); i-- > 0;) {
    const Pattern& pattern = patterns_[i];
    if (pattern.only_directories && !is_directory) continue;
    if (pattern.anchored ? Glob::match_path(pattern.components, relative_path)
                         : pattern.components.front().match_name(name)) {
      return &pattern.rule;
    }
  }
  return nullptr;
}

bool may_match_below(std::string_view pattern, std::string_view directory) {
  if (directory.empty() || pattern.find('/') > pattern.find_last_not_of("/ ")) return true;
  if (pattern.starts_with("./")) pattern.remove_prefix(1);
  if (pattern.starts_with('/')) pattern.remove_prefix(1);
  const std::string_view literal = pattern.substr(0, pattern.find_first_of("*?[\\"));
  const std::string inside = std::string(directory) + '/';
  return inside.starts_with(literal) || literal.starts_with(inside);
}

}  // namespace harc
