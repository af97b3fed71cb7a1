// The text of --help, made from the table of commands, and the lists that it shares with the
// man page.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "archiver/cli/parse/command.h"

namespace harc::cli {

inline constexpr std::string_view kProgramSummary = "fast, careful archiver for backups";

struct Definition {
  std::string term;
  std::string meaning;
};

std::vector<Definition> describe_operands(const Command& command);
std::vector<Definition> describe_options(const std::vector<Option>& options);
std::vector<Definition> describe_statuses();
std::vector<Definition> describe_environment();

// "harc unpack [OPTIONS] ARCHIVE [DEST]"
std::string usage(const Command& command);

std::string command_help(const Command& command);
std::string group_help(std::string_view group);
std::string program_help();

}  // namespace harc::cli
