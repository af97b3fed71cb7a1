// Options that many commands have, whatever they work on.
//
// Each file in this folder holds one topic: how its options are spelled, beside what they mean to
// the library. Commands put their options together from these.
#pragma once

#include <cstddef>

#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/parse/command.h"

namespace harc::cli {

// The options that every command takes.
const OptionGroup& common_group();

Option json_option();
Option stats_option();
Option no_sync_option();

// A terminal gets a one-line summary, and so does --verbose; cron gets silence.
bool wants_summary(const Arguments& arguments);

// 0 if --threads leaves the choice to the library.
size_t chosen_threads(const Arguments& arguments);

}  // namespace harc::cli
