// A command as plain data. The parser, --help, the man page and the shell completions are all made
// from this one description, so none of them can drift from the others.
#pragma once

#include <string_view>
#include <vector>

#include "archiver/cli/status.h"

namespace harc::cli {

class Arguments;

// Whether a value is a path, which tells a shell how to complete it. A path may not be empty.
enum class PathKind { none, file, folder };

struct Option {
  std::string_view name;   // Without the dashes. A literal, since getopt_long needs its NUL.
  char letter = 0;         // The short form, if there is one.
  std::string_view value;  // The value's name in the help; empty for a flag.
  std::string_view help;
  PathKind path = PathKind::none;
  // Otherwise the last value counts, except that a second file or folder is refused.
  bool repeatable = false;
  std::vector<std::string_view> choices;  // If any, the only values allowed.
};

// Options on one topic, which the help and the man page show under one heading.
struct OptionGroup {
  std::string_view title;
  std::vector<Option> options;
};

struct Operand {
  enum class Count { one, optional, one_or_more, any };

  std::string_view name;  // In capitals.
  std::string_view help;
  Count count = Count::one;  // At most one operand of a command has another count than `one`.
  PathKind path = PathKind::file;
  std::vector<std::string_view> choices;
};

struct Example {
  std::string_view purpose;
  std::string_view line;
};

struct Command {
  std::string_view name;  // One word, or two for a member of a group: "huffman explain".
  std::string_view summary;
  std::string_view description;  // A newline starts a new paragraph.
  std::vector<Operand> operands;
  std::vector<Option> options;      // Its own.
  std::vector<OptionGroup> groups;  // More of them, by topic; see options/.
  std::vector<Example> examples;
  // Returns the status of a finished run, and throws Error for one that cannot finish.
  Status (*run)(const Arguments&) = nullptr;
};

}  // namespace harc::cli
