// Options and operands that several commands have, each beside what it means to the library.
#pragma once

#include <string>

#include "archiver/cli/arguments.h"
#include "archiver/cli/command.h"
#include "archiver/read/read_options.h"

namespace harc::cli {

Option json_option();
Option stats_option();
Option no_sync_option();

// A terminal gets a one-line summary, and so does --verbose; cron gets silence.
bool wants_summary(const Arguments& arguments);

// 0 if --threads leaves the choice to the library.
size_t chosen_threads(const Arguments& arguments);

Operand archive_operand();
Option base_dir_option();
ReadOptions read_options(const Arguments& arguments, std::string archive);

// As a line of a gitignore file. On the command line, a leading # starts no comment.
std::string pattern_line(const std::string& typed);

// The option's patterns as such lines. A malformed one is a usage error.
std::vector<std::string> checked_patterns(const Arguments& arguments, const std::string& option);

Option include_option();
Option exclude_option();
// `paths` names the option or operand that holds the literal paths.
Selection chosen_entries(const Arguments& arguments, std::string_view paths);

}  // namespace harc::cli
