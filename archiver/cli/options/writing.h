// What every command that makes a new archive takes, wherever the entries come from. An option that
// is added here reaches all of them.
#pragma once

#include <vector>

#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/parse/command.h"
#include "archiver/pack/pack.h"

namespace harc::cli {

std::vector<OptionGroup> writing_groups();

// For a command that has those groups, and the operand ARCHIVE.
void apply_writing_options(const Arguments& arguments, PackOptions& options);

}  // namespace harc::cli
