// Tells options from operands, by the rules of GNU getopt but without its abbreviations: a script
// that used one would break as soon as another option began the same way.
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

// The option that is spelled "--name" or "-n", or null.
const Option* find_option(const std::vector<Option>& options, std::string_view flag);

// Throws a usage error for an unknown option, or one that lacks its value.
SplitWords split_words(const std::vector<Option>& options, const std::vector<std::string>& words);

}  // namespace harc::cli
