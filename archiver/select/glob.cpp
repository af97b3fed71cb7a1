// Both levels, * within a name and ** within a path, use the same idea: on a mismatch, go back to
// the latest star only and let it take one more. An earlier star could gain nothing by taking
// more, so there is no exponential search.
#include "archiver/select/glob.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>

#include "core/base/escape.h"

namespace harc {
namespace {

using ByteSet = std::bitset<256>;
constexpr size_t kNone = std::string_view::npos;

// The POSIX classes as pairs of first and last byte, since the locale must not matter.
constexpr std::array<std::pair<std::string_view, std::string_view>, 12> kNamedClasses{{
    {"alnum", "09AZaz"},
    {"alpha", "AZaz"},
    {"blank", "\t\t  "},
    {"cntrl", "\x01\x1f\x7f\x7f"},
    {"digit", "09"},
    {"graph", "!~"},
    {"lower", "az"},
    {"print", " ~"},
    {"punct", "!/:@[`{~"},
    {"space", "\t\n\r\r  "},
    {"upper", "AZ"},
    {"xdigit", "09AFaf"},
}};

void add_range(ByteSet& set, char first, char last) {
  for (size_t byte = static_cast<uint8_t>(first); byte <= static_cast<uint8_t>(last); ++byte) {
    set.set(byte);
  }
}

bool skip(std::string_view& text, char character) {
  if (!text.starts_with(character)) return false;
  text.remove_prefix(1);
  return true;
}

char take_literal(std::string_view& text) {
  if (skip(text, '\\') && text.empty()) throw std::invalid_argument("it ends in a lone backslash");
  const char literal = text.front();
  text.remove_prefix(1);
  return literal;
}

// Takes "[:digit:]" or the like, if that comes next.
bool take_named_class(std::string_view& text, ByteSet& set) {
  const size_t close = text.find(']');
  if (!text.starts_with("[:") || close == kNone || close < 3 || text[close - 1] != ':')
    return false;
  for (const auto& [name, ranges] : kNamedClasses) {
    if (name != text.substr(2, close - 3)) continue;
    for (size_t i = 0; i < ranges.size(); i += 2) add_range(set, ranges[i], ranges[i + 1]);
    text.remove_prefix(close + 1);
    return true;
  }
  throw std::invalid_argument("there is no class " + quote(text.substr(0, close + 1)));
}

// Takes what follows an opening bracket. A closing one that comes first is a member.
ByteSet take_class(std::string_view& text) {
  const bool inverted = skip(text, '!') || skip(text, '^');
  ByteSet set;
  do {
    if (text.empty()) throw std::invalid_argument("a [ is never closed; write \\[ for a plain one");
    if (take_named_class(text, set)) continue;
    const char first = take_literal(text);
    add_range(set, first, first);
    if (text.size() >= 2 && text[1] != ']' && skip(text, '-')) {
      add_range(set, first, take_literal(text));
    }
  } while (!skip(text, ']'));
  return inverted ? ~set : set;
}

ByteSet take_byte_set(std::string_view& text) {
  if (skip(text, '?')) return ~ByteSet();
  if (skip(text, '[')) return take_class(text);
  return ByteSet().set(static_cast<uint8_t>(take_literal(text)));
}

// Where the name that starts at `start` ends.
size_t end_of_name(std::string_view path, size_t start) {
  return std::min(path.find('/', start), path.size());
}

}  // namespace

std::vector<Glob> Glob::parse(std::string_view pattern) {
  std::vector<Glob> globs(1);
  while (!pattern.empty()) {
    if (pattern.starts_with("\\/")) pattern.remove_prefix(1);
    if (skip(pattern, '/')) {
      globs.emplace_back();
    } else if (skip(pattern, '*')) {
      globs.back().steps_.push_back({.is_star = true});
    } else {
      globs.back().steps_.push_back({.bytes = take_byte_set(pattern)});
    }
  }
  return globs;
}

bool Glob::spans_names() const {
  return steps_.size() >= 2 && std::ranges::all_of(steps_, &Step::is_star);
}

bool Glob::match_name(std::string_view name) const {
  // Most names fail "*.o" at their last byte.
  if (!steps_.empty() && !name.empty() && !steps_.back().is_star &&
      !steps_.back().bytes[static_cast<uint8_t>(name.back())]) {
    return false;
  }
  size_t step = 0;
  size_t step_after_star = kNone;
  size_t star_end = 0;
  for (size_t at = 0; at < name.size();) {
    if (step < steps_.size() && steps_[step].is_star) {
      step_after_star = ++step;
      star_end = at;
    } else if (step < steps_.size() && steps_[step].bytes[static_cast<uint8_t>(name[at])]) {
      ++step;
      ++at;
    } else if (step_after_star != kNone) {
      step = step_after_star;
      at = ++star_end;
    } else {
      return false;
    }
  }
  while (step < steps_.size() && steps_[step].is_star) ++step;
  return step == steps_.size();
}

bool Glob::match_path(const std::vector<Glob>& globs, std::string_view path) {
  size_t glob = 0;
  size_t glob_after_star = kNone;
  size_t star_end = 0;
  for (size_t at = 0; at < path.size();) {
    const size_t end = end_of_name(path, at);
    if (glob < globs.size() && globs[glob].spans_names()) {
      glob_after_star = ++glob;
      star_end = at;
      if (glob == globs.size()) return true;
    } else if (glob < globs.size() && globs[glob].match_name(path.substr(at, end - at))) {
      ++glob;
      at = end + 1;
    } else if (glob_after_star != kNone) {
      glob = glob_after_star;
      at = star_end = end_of_name(path, star_end) + 1;
    } else {
      return false;
    }
  }
  return glob == globs.size();
}

}  // namespace harc
