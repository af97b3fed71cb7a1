// The codec and its settings.
#pragma once

#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/parse/command.h"
#include "archiver/pack/pack.h"

namespace harc::cli {

OptionGroup compression_group();
void apply_compression_options(const Arguments& arguments, PackOptions& options);

}  // namespace harc::cli
