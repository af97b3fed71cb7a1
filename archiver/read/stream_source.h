// An archive that arrives through a pipe: each segment is used as it comes, and the index that
// follows only confirms them, or names what damage has cost.
#pragma once

#include "archiver/fs/io.h"
#include "archiver/read/segment_source.h"

namespace harc {

// `name` is for messages. Reads up to the first segment.
std::unique_ptr<SegmentSource> open_stream_source(io::File input, const std::string& name,
                                                  Report& report);

}  // namespace harc
