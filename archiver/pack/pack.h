// Packing: from sources on disk to one published archive.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "archiver/archive/read_options.h"
#include "archiver/encryption/encryption.h"
#include "archiver/run/report.h"
#include "archiver/run/stats.h"
#include "archiver/scan/source_options.h"
#include "core/format/codec.h"
#include "core/format/summary.h"

namespace harc {

struct PackOptions {
  SourceOptions source;
  std::string archive;  // "-" is standard output.
  uint32_t archive_mode = 0600;

  format::Codec codec = format::Codec::lz;
  int level = format::kDefaultZstdLevel;
  bool solid = false;
  size_t threads = 0;  // 0 for as many as affinity and cgroup quotas allow.

  Encryption encryption;
  std::shared_ptr<Keyring> keys;  // For earlier archives. May be null.
  double parity_percent = 0;
  std::string parity_file;  // If it is not to lie beside the archive.

  std::string since;
  std::string reuse;
  std::string catalog;  // Where to write the new archive's.
  std::vector<std::string> base_directories;
  bool checksum = false;  // Read every file, whatever its times say.

  std::vector<std::string> require;
  std::vector<std::string> require_mount;
  std::optional<double> max_shrink_percent;

  std::string label;
  std::optional<format::Time> time;
  bool reproducible = false;
  bool verify = false;
  bool sync = true;
  bool force = false;
  bool dry_run = false;
  bool estimate_total = false;  // Walk ahead on another thread, to set Report::bytes_total.
};

struct PackResult {
  uint64_t entries = 0;
  uint64_t bytes = 0;
  uint64_t bytes_read = 0;
  uint64_t archive_bytes = 0;
  uint64_t payload_bytes = 0;
  std::optional<std::vector<format::Stop>> stops;
  Stats stats;
};

// Throws a usage error for options that are wrong whatever is on the disk. pack() begins with it.
void check_options(const PackOptions& options);
// The part of that which does not concern sources or earlier archives.
void check_archive_options(const PackOptions& options);

// If this throws, nothing was published.
PackResult pack(const PackOptions& options, Report& report);

class EntrySource;
// The same for entries from anywhere. It does not check the options, and ignores `options.source`.
PackResult pack_entries(EntrySource& source, const PackOptions& options, Report& report);

}  // namespace harc
