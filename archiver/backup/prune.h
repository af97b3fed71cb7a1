// Deletes the archives of a folder that no rule keeps.
//
// A running pack holds a shared lock on the archive that it builds on, until its increment has its
// name. So an archive is deleted only if a look at the folder, taken while it is locked, shows that
// nothing needs it. Increments go before their bases, so a run may be cut short at any point.
#pragma once

#include "archiver/backup/retention.h"

namespace harc {

struct PruneOptions {
  std::string folder;
  Policy policy;
  std::string series_of;                      // An archive whose series alone is pruned.
  std::vector<std::string> base_directories;  // Nothing is deleted there.
  bool dry_run = false;
  std::shared_ptr<Keyring> keys;  // Needed only for archives without a public summary.
};

// A ruling for each archive, newest first. Those that do not stay are gone, unless this was a dry
// run. A policy that keeps nothing is a usage error.
std::vector<Ruling> prune(const PruneOptions& options);

}  // namespace harc
