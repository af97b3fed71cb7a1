// An archive that arrives through a pipe: each segment is used as it comes, and the index that
// follows only confirms them, or names what damage has cost.
#pragma once

#include "archiver/archive/archive_file.h"

namespace harc {

// Reads up to the first segment. The file and the report must outlive the cursor.
std::unique_ptr<SegmentCursor> piped_segments(const ArchiveFile& pipe, Report& report);

}  // namespace harc
