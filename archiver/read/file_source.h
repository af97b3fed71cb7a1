// An archive in a file, read through its index. A damaged leaf is made good from its segment,
// and where the index or the end is of no use, a survey of the whole file stands in.
#pragma once

#include "archiver/read/archive_file.h"
#include "archiver/read/segment_source.h"

namespace harc {

enum class Care {
  quick,     // Read only what is needed.
  thorough,  // Check every record on the way. Not for readers that seek.
  salvage,   // As thorough, and search the file even if neither end looks like an archive.
};

std::unique_ptr<SegmentSource> open_file_source(std::shared_ptr<const ArchiveFile> file, Care care,
                                                Report& report);

}  // namespace harc
