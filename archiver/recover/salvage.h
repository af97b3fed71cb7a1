// Salvage: a sound archive from whatever survives of a damaged one, under the same identity.
#pragma once

#include "archiver/archive/read_options.h"
#include "archiver/encryption/encryption.h"
#include "archiver/run/report.h"

namespace harc {

struct SalvageOptions {
  ReadOptions read;
  std::string output;  // "-" is standard output.
  bool force = false;
  bool sync = true;
  Encryption encryption;  // If empty and not declined, to the key that opens the input, if any.
};

struct SalvageResult {
  uint64_t entries_saved = 0;
  uint64_t bytes_saved = 0;
  uint64_t entries_lost = 0;    // Reported as ProblemKind::lost: each, or its missing base.
  bool unnamed_losses = false;  // More may be missing, of which not even the names survive.
};

// Damage that cost nothing is reported as a notice. Throws Error::Kind::invalid if nothing can be
// saved.
SalvageResult salvage(const SalvageOptions& options, Report& report);

}  // namespace harc
