// Tells options from operands. This is the only file that sees CLI11, which is slow to compile.
#pragma once

#include <string>
#include <vector>

#include "archiver/cli/arguments.h"
#include "archiver/cli/command.h"

namespace harc::cli {

struct SplitWords {
  std::vector<Arguments::Given> options;  // In the order typed.
  std::vector<std::string> operands;
};

// Whether the word, such as "--label" or "-vC", ends in an option whose value is the next word.
bool takes_next_word(const std::vector<Option>& options, std::string_view word);

// Throws a usage error for an unknown option, or one that lacks its value.
SplitWords split_words(const std::vector<Option>& options, const std::vector<std::string>& words);

}  // namespace harc::cli
