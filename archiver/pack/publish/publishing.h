// How a pack stays out of the way of other packs and of prune, in the folder that it writes to.
#pragma once

#include "archiver/archive/read_options.h"
#include "archiver/write/leftovers.h"
#include "archiver/write/output.h"
#include "core/format/summary.h"

namespace harc {

// Refuses an archive that a running pack builds on, unless forced. On a local disk, no other can
// start to while the result lives. Elsewhere the target must not be open when it is replaced, so
// the result is empty, and such a pack finds out through check_base_remains().
io::File lock_target(const Target& target, bool force);

// An increment must not be published if its base has gone meanwhile. The base's lock does not
// prevent that: --force overrides it, and on FUSE it does not reach other machines.
void check_base_remains(const std::string& path, const format::Base& base,
                        const ReadOptions& reading);

// Removes what killed runs left of the target, or of other archives of its series.
void sweep_archive_leftovers(const Target& target, const format::Hash128& series, SweepTime time);

}  // namespace harc
