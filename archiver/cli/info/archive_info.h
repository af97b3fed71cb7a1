// What `harc info` has learnt about an archive, and its two forms of output.
#pragma once

#include <string>
#include <vector>

#include "archiver/archive/parity/with_parity.h"
#include "archiver/cli/info/space_usage.h"
#include "archiver/cli/report/json.h"
#include "core/format/summary.h"

namespace harc::cli {

struct ArchiveInfo {
  std::string archive;
  bool is_catalog = false;
  uint64_t archive_bytes = 0;
  bool is_encrypted = false;
  size_t recipients = 0;  // None with a passphrase.
  std::optional<Protection> protection;
  std::string described_archive;  // Of a catalog.
  format::Summary summary;
  format::Origin origin;
  std::vector<std::string> base_paths;  // One for each of summary.bases; empty if not found.
  std::vector<format::Entry> troubled;  // Those whose status is not ok.
  SpaceUsage usage;
};

// Long lists and charts are cut short unless `complete`.
std::string info_as_text(const ArchiveInfo& info, bool complete);
Json info_as_json(const ArchiveInfo& info);

}  // namespace harc::cli
