// An ordered list of gitignore rules, of which the last one that matches a path decides.
// Matching is byte-wise, and takes at most pattern length times path length steps.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "archiver/select/glob.h"

namespace harc {

struct Rule {
  std::string text;      // As the user wrote it.
  std::string origin;    // Where: "--exclude", "skip.txt:3".
  bool negated = false;  // It starts with '!', and takes back what earlier rules matched.
};

class PatternSet {
 public:
  // Takes one line of a gitignore file, so a blank line or a # comment adds nothing.
  // Throws a usage error that names the origin if the pattern is malformed.
  void add(std::string_view pattern, std::string origin);

  bool empty() const { return patterns_.empty(); }

  // The rule that decides about this path, or null. The path has no leading or trailing slash.
  // Its parents are not looked at: the caller does not enter a directory that is excluded.
  // Thread-safe. The rule lives until the next add().
  const Rule* last_match(std::string_view relative_path, bool is_directory) const;

 private:
  struct Pattern {
    Rule rule;
    bool only_directories = false;
    bool anchored = false;  // Otherwise it has one component, which is tried on the last name.
    std::vector<Glob> components;
  };

  std::vector<Pattern> patterns_;
};

// False only if the pattern is anchored, and its literal start leads elsewhere.
bool may_match_below(std::string_view pattern, std::string_view directory);

}  // namespace harc
