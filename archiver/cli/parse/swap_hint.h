// tar wants the archive first and cp wants the target last, so people swap our arguments. After a
// failure, this looks for that mistake.
#pragma once

#include <string>

#include "archiver/cli/parse/arguments.h"

namespace harc::cli {

// A line that suggests the right order, or nothing if the order looks right.
std::string swap_hint(const Command& command, const Arguments& arguments);

}  // namespace harc::cli
