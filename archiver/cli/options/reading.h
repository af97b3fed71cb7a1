// What every command that reads an archive takes in order to open it. An option that is added here
// reaches all of them.
#pragma once

#include <string>

#include "archiver/archive/read_options.h"
#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/parse/command.h"

namespace harc::cli {

Operand archive_operand();
Option base_dir_option();

OptionGroup reading_group();
// For a command that has that group. Call it once: it reads the key files, which may be pipes.
ReadOptions read_options(const Arguments& arguments, std::string archive);

}  // namespace harc::cli
