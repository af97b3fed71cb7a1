// What one pass over a damaged archive finds, in place of its index.
#pragma once

#include <map>

#include "archiver/archive/archive_file.h"
#include "core/format/branch.h"

namespace harc {

struct Survey {
  bool found_records = false;
  bool found_end = false;
  bool found_other_archive = false;  // In the same file. Its records were passed over.
  // One intact copy of each page, in order. `record_offset` is where that copy now lies.
  std::vector<format::Child> pages;
  bool has_all_pages = false;
  format::Summary summary;  // At the least, the identity.
  format::Origin origin;
  // From each of these offsets on, position less offset (modulo 2^64) is this.
  std::map<uint64_t, uint64_t> shifts;
};

Survey survey_file(const ArchiveFile& file, bool for_salvage);

// Whether a file that starts and ends like no archive may still be the middle of one.
bool holds_records(const ArchiveFile& file);

}  // namespace harc
