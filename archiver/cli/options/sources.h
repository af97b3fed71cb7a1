// What `harc pack` takes from the disk, and what it leaves out.
#pragma once

#include <vector>

#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/parse/command.h"
#include "archiver/pack/pack.h"

namespace harc::cli {

OptionGroup source_group();
OptionGroup exclusion_group();

// Reads no file, and so leaves out the patterns.
SourceOptions source_options(const Arguments& arguments);

// Reads the files of --exclude-from.
std::vector<ExcludePattern> chosen_excludes(const Arguments& arguments);

}  // namespace harc::cli
