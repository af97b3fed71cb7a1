// Choosing entries by path and by pattern.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "archiver/archive/read_options.h"
#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/parse/command.h"

namespace harc::cli {

// As a line of a gitignore file. On the command line, a leading # starts no comment.
std::string pattern_line(const std::string& typed);

// The option's patterns as such lines. A malformed one is a usage error.
std::vector<std::string> checked_patterns(const Arguments& arguments, const std::string& option);

Option only_option();
Option include_option();
Option exclude_option();

// `paths` names the option or operand that holds the literal paths.
Selection chosen_entries(const Arguments& arguments, std::string_view paths);

}  // namespace harc::cli
