// The catalog of an archive that exists already.
#pragma once

#include "archiver/archive/read_options.h"
#include "archiver/run/report.h"
#include "archiver/run/stats.h"

namespace harc {

struct CatalogOptions {
  ReadOptions read;
  std::string catalog;  // "-" is standard output.
  bool force = false;
  bool sync = true;
};

struct CatalogResult {
  uint64_t entries = 0;
  uint64_t bytes = 0;
  uint64_t catalog_bytes = 0;
  Stats stats;
};

// Reads and checks all content, in the bases too. Any damage throws, and nothing is published: an
// increment would take the catalog's word for what the archive no longer holds.
CatalogResult make_catalog(const CatalogOptions& options, Report& report);

}  // namespace harc
