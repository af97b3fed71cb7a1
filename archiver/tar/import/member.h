// From a tar's header to a row.
#pragma once

#include "archiver/fs/owners.h"
#include "archiver/tar/import/libraries.h"
#include "archiver/tar/import/raw_headers.h"
#include "core/format/entry.h"

namespace harc::tar {

// The row has no extents. Of a hard link, `leader` is the path that the tar names, which may come
// later in the archive's order or be no leader at all. `names` gains the owners that the tar names.
// Throws Error::Kind::invalid for what no archive may hold.
format::Entry row_for(archive_entry* header, const RawHeaders& raw, format::Page& names,
                      Owners& local);

}  // namespace harc::tar
