// The many options of `harc pack`: how they are spelled, and what they mean to the library.
#pragma once

#include <vector>

#include "archiver/cli/arguments.h"
#include "archiver/pack/pack.h"

namespace harc::cli {

std::vector<Option> pack_option_table();

// Reads the files of --exclude-from, but only once the command line itself is known to be right.
PackOptions pack_options(const Arguments& arguments);

}  // namespace harc::cli
