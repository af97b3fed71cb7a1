// Parity for an archive that exists already.
#pragma once

#include "archiver/archive/archive_file.h"
#include "archiver/parity/parity_output.h"

namespace harc {

struct ProtectOptions {
  ReadOptions read;  // Its parity file, if it names one, is the one to write.
  double percent = kDefaultParityPercent;
  bool force = false;
  bool sync = true;
};

struct ProtectResult {
  std::string parity_file;
  uint64_t archive_bytes = 0;
  uint64_t parity_bytes = 0;
};

// Nothing is written for an archive that shows damage, which goes to the report or is thrown: new
// parity would preserve the damage, and take the place of parity that could mend it.
std::optional<ProtectResult> protect(const ProtectOptions& options, Report& report);

// The steps that a repair shares.

// Refuses what is no regular file.
std::shared_ptr<const FileSource> open_regular_input(const std::string& path);
// Reports what the archive's own checksums show, and needs no base. False if it is encrypted and no
// key is at hand, so that only its header and its length could be checked.
bool check_own_bytes(const ArchiveFile& file, const ReadOptions& options, Report& report);
// Refuses to go on if the name no longer stands for what was opened.
void check_unchanged(const FileSource& archive, const std::string& path);
// The parity file gets the archive's mode, and its owner where that is allowed.
void write_parity(const FileSource& archive, const Target& target, const parity::Shape& shape,
                  const ProtectOptions& options, Report& report);

}  // namespace harc
