// Files that cannot be shown to be archives, and yet may be. Whoever deletes must allow for them.
#pragma once

#include "archiver/archive/archive_file.h"

namespace harc {

// Less than any encrypted archive, and about what a secret key takes that a passphrase protects.
inline constexpr off_t kTooSmallToSuspectBytes = 512;

// For a file without a summary, which lies at `path` from `directory`. It may be an archive that
// wants a key, or one that parity or salvage can still make something of.
bool may_be_archive(const ArchiveFile& file, int directory, const std::string& path);

}  // namespace harc
