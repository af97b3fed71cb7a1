// Compares a stored tree with the disk. The planner merges the archive with a walk, workers compare
// pieces, and differences come out in order. A file is read only if its size leaves the question
// open, once for all its names, and without its holes. Times prove nothing, so rot on the disk
// shows.
#pragma once

#include "archiver/backup/difference.h"
#include "archiver/backup/stored_tree.h"
#include "archiver/scan/sources.h"

namespace harc {

// What cannot be read goes to the report, and is not called removed.
void compare_with_disk(StoredTree& stored, const Sources& sources, size_t threads, Report& report,
                       const DifferenceVisitor& visit);

}  // namespace harc
