// Building on an earlier archive.
#pragma once

#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/parse/command.h"
#include "archiver/pack/pack.h"

namespace harc::cli {

OptionGroup increment_group();
void apply_increment_options(const Arguments& arguments, PackOptions& options);

}  // namespace harc::cli
