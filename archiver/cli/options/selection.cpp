#include "archiver/cli/options/selection.h"

#include "archiver/select/pattern_set.h"

namespace harc::cli {

std::string pattern_line(const std::string& typed) {
  return typed.starts_with('#') ? '\\' + typed : typed;
}

std::vector<std::string> checked_patterns(const Arguments& arguments, const std::string& option) {
  std::vector<std::string> lines;
  for (const std::string& typed : arguments.values(option)) {
    lines.push_back(pattern_line(typed));
    PatternSet().add(lines.back(), "--" + option);
  }
  return lines;
}

Option only_option() {
  return {"only", 0, "PATH", "Take only this stored path and all below it", PathKind::file, true};
}

Option include_option() {
  return {"include", 0, "PATTERN", "Take only what matches this gitignore pattern", {}, true};
}

Option exclude_option() {
  return {"exclude", 0, "PATTERN", "Leave out what matches this gitignore pattern", {}, true};
}

Selection chosen_entries(const Arguments& arguments, std::string_view paths) {
  return {arguments.values(paths), checked_patterns(arguments, "include"),
          checked_patterns(arguments, "exclude")};
}

}  // namespace harc::cli
