// Exporting: from an archive, or a part of it, to a pax tar.
#pragma once

#include "archiver/archive/read_options.h"
#include "archiver/run/report.h"
#include "archiver/run/stats.h"

namespace harc::tar {

struct ExportOptions {
  ReadOptions read;
  Selection selection;
  std::string tar;  // "-" is standard output.
  bool force = false;
  bool sync = true;
};

struct ExportResult {
  uint64_t entries = 0;
  uint64_t bytes = 0;
  uint64_t tar_bytes = 0;  // 0 if the report's outcome kept the tar from being finished.
  Stats stats;
};

// A tar cannot take back what it has begun, so the first damaged file throws.
ExportResult export_tar(const ExportOptions& options, Report& report);

}  // namespace harc::tar
