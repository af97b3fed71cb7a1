// The restore of what has no content: symbolic links, FIFOs, sockets and devices.
#pragma once

#include "archiver/unpack/restore_context.h"

namespace harc {

// True if the node is now in its place as stored. Otherwise the report says why.
bool restore_node(RestoreContext& context, const format::Entry& entry, const Place& place,
                  DirectoryCursor& cursor);

}  // namespace harc
