// Gives a damaged archive its bytes back from its parity, and the parity file its own.
#pragma once

#include "archiver/archive/read_options.h"
#include "archiver/recover/scrub.h"

namespace harc {

struct RepairOptions {
  ReadOptions read;
  bool dry_run = false;
  bool sync = true;
};

struct RepairResult {
  std::string parity_file;
  uint64_t archive_bytes = 0;
  Scrub found;                // Before anything was written.
  uint64_t lost_sectors = 0;  // Damaged, and beyond the parity.
};

// Damage that remains goes to the report, with the files that it costs if the archive can be
// opened. In a dry run, all damage remains. Fails the run if the parity is missing or another
// archive's.
RepairResult repair(const RepairOptions& options, Report& report);

}  // namespace harc
