// A pattern for the names in a path: literal bytes, ?, *, [classes] and \ escapes, as in git.
#pragma once

#include <bitset>
#include <string_view>
#include <vector>

namespace harc {

class Glob {
 public:
  // Splits a pattern at its slashes. Throws std::invalid_argument if it is malformed.
  static std::vector<Glob> parse(std::string_view pattern);

  // Whether the globs, one for each name, match the whole path. A glob that is just ** stands for
  // any number of names; at the end, for at least one.
  static bool match_path(const std::vector<Glob>& globs, std::string_view path);

  bool match_name(std::string_view name) const;

 private:
  // Either a star, or one byte out of a set.
  struct Step {
    bool is_star = false;
    std::bitset<256> bytes;
  };

  bool spans_names() const;

  std::vector<Step> steps_;
};

}  // namespace harc
