// The segments of an archive in a file, found through its index. A damaged leaf is made good from
// its segment, and where the index is of no use, the archive's survey stands in.
#pragma once

#include "archiver/archive/archive.h"

namespace harc {

// The archive and the report must outlive the cursor.
std::unique_ptr<SegmentCursor> indexed_segments(const Archive& archive, CheckLevel level,
                                                Report& report);

}  // namespace harc
