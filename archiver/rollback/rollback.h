// Rolling a tree back: a restore, and then the deletion of what the archive shows was not there.
#pragma once

#include "archiver/unpack/unpack.h"

namespace harc {

struct RollbackResult {
  UnpackResult restored;
  uint64_t deleted = 0;
};

// Is told each path below the destination that is deleted, or would be in a dry run.
using DeletionVisitor = std::function<void(const std::string& path)>;

// Restores as unpack() does with `overwrite`. Nothing is deleted unless that leaves the report's
// outcome done. An archive that cannot tell what was absent is refused before any change.
RollbackResult roll_back(const UnpackOptions& options, Report& report,
                         const DeletionVisitor& visit);

}  // namespace harc
