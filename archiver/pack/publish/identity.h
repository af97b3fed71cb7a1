// What a new archive says of itself: who made it, when, from what, and in which series.
#pragma once

#include "archiver/pack/entry_source.h"
#include "archiver/pack/pack.h"

namespace harc {

format::Origin origin_of(const PackOptions& options, const EntrySource& source);

// With a fresh random identity, unless the archive is to be reproducible. Without bases.
format::Summary summary_of(const PackOptions& options, const EntrySource& source,
                           const format::Time& now);

}  // namespace harc
