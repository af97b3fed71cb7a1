#include "archiver/cli/shared_options.h"

#include <utility>

#include "archiver/cli/console.h"
#include "archiver/run/threads.h"
#include "archiver/select/pattern_set.h"

namespace harc::cli {

Option json_option() {
  return {"json", 0, "", "Print the result as JSON"};
}

Option stats_option() {
  return {"stats", 0, "", "Tell how long each stage took"};
}

Option no_sync_option() {
  return {"no-sync", 0, "", "Do not wait until the output is safely on the disk"};
}

bool wants_summary(const Arguments& arguments) {
  return !arguments.has("quiet") && (arguments.has("verbose") || is_terminal(Stream::error));
}

size_t chosen_threads(const Arguments& arguments) {
  return arguments.number("threads", 0, kMaxThreads).value_or(0);
}

Operand archive_operand() {
  return {"ARCHIVE", "The archive, or - for standard input"};
}

Option base_dir_option() {
  return {"base-dir", 0, "DIR", "Also look here for an increment's bases", Names::folder, true};
}

ReadOptions read_options(const Arguments& arguments, std::string archive) {
  return {std::move(archive), arguments.values("base-dir"), chosen_threads(arguments)};
}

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
