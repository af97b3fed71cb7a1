// A command as plain data. The parser, --help, the man page and the shell completions are all made
// from this one description, so none of them can drift from the others.
#pragma once

#include <string_view>
#include <vector>

#include "archiver/cli/status.h"

namespace harc::cli {

class Arguments;

// What a value names, which tells a shell how to complete it.
enum class Names { nothing, file, folder };

struct Option {
  std::string_view name;   // Without the dashes.
  char letter = 0;         // The short form, if there is one.
  std::string_view value;  // The value's name in the help; empty for a flag.
  std::string_view help;
  Names names = Names::nothing;
  // Otherwise the last value counts, except that a second file or folder is refused.
  bool repeatable = false;
  std::vector<std::string_view> choices;  // If any, the only values allowed.
};

struct Operand {
  enum class Count { one, optional, one_or_more, any };

  std::string_view name;  // In capitals.
  std::string_view help;
  Count count = Count::one;  // At most one operand of a command has another count than `one`.
  Names names = Names::file;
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
  std::vector<Option> options;
  std::vector<Example> examples;
  // Returns the status of a finished run, and throws Error for one that cannot finish.
  Status (*run)(const Arguments&) = nullptr;
};

}  // namespace harc::cli
