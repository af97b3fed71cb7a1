// Tells options from operands, with getopt_long.
#pragma once

#include <string>
#include <vector>

#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/parse/command.h"

namespace harc::cli {

struct SplitWords {
  std::vector<Arguments::Given> options;  // In the order typed.
  std::vector<std::string> operands;
};

// Every value and operand comes back exactly as typed. Throws a usage error for an unknown option,
// or one that lacks its value. Not thread-safe, since getopt_long keeps its state in globals.
SplitWords split_words(const std::vector<Option>& options, std::vector<std::string> words);

}  // namespace harc::cli
