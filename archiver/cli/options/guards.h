// The conditions under which `harc pack` refuses to call a backup good.
#pragma once

#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/parse/command.h"
#include "archiver/pack/pack.h"

namespace harc::cli {

OptionGroup guard_group();
void apply_guard_options(const Arguments& arguments, PackOptions& options);

}  // namespace harc::cli
