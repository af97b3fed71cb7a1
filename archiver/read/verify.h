// Checks every byte of an archive, and every block that a restore would need from its bases.
#pragma once

#include <memory>

#include "archiver/archive/read_options.h"
#include "archiver/run/report.h"
#include "archiver/run/stats.h"

namespace harc {

class Archive;

struct VerifyResult {
  uint64_t entries = 0;
  uint64_t bytes = 0;
  Stats stats;
};

enum class VerifyScope {
  with_bases,
  own_blocks,
  own_checksums,  // Decodes no content, which still finds any byte that has changed since it was
                  // written.
};

// Each affected file goes to the report.
VerifyResult verify(const ReadOptions& options, Report& report);
VerifyResult verify(std::shared_ptr<const Archive> archive, size_t threads, Report& report,
                    VerifyScope scope = VerifyScope::with_bases);

}  // namespace harc
