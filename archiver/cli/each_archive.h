// For the commands that take several archives: one after another, going on after a bad one.
#pragma once

#include <functional>

#include "archiver/archive/read_options.h"
#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/status.h"

namespace harc::cli {

// `prefix` is for the messages about that archive. Returns the worst status.
Status for_each_archive(
    const Arguments& arguments, std::string_view command,
    const std::function<Status(const ReadOptions&, const std::string& prefix)>& run);

}  // namespace harc::cli
