// Removes the partial files that killed or failed runs have left. A file goes only if nobody can
// be writing it, and if it cannot be the only whole copy of a backup.
#pragma once

#include <functional>
#include <optional>

#include "archiver/fs/io.h"

namespace harc {

// What a leftover's content says.
struct LeftoverContent {
  bool is_same_series = false;  // The new file takes its place, although the names differ.
  bool is_whole = false;
};

// Must read through the descriptor, which holds a lock. Nothing if the content says nothing.
using LeftoverReader = std::function<std::optional<LeftoverContent>(io::File, const std::string&)>;

// Before writing, the largest leftover stays, for a salvage.
enum class SweepTime { before_writing, after_publishing };

// Without a reader, only leftovers of the target's own name go. Trouble is passed over: a folder
// that cannot be listed can still take a file.
void sweep_leftovers(const std::string& target, SweepTime time, const LeftoverReader& read = {});

}  // namespace harc
