// Checks every byte of an archive, and every block that a restore would need from its bases.
#pragma once

#include "archiver/read/read_options.h"
#include "archiver/run/report.h"
#include "archiver/run/stats.h"

namespace harc {

class Reader;

struct VerifyResult {
  uint64_t entries = 0;
  uint64_t bytes = 0;
  Stats stats;
};

// Each affected file goes to the report.
VerifyResult verify(const ReadOptions& options, Report& report);
VerifyResult verify(Reader& reader, size_t threads, Report& report);

}  // namespace harc
