// What a new archive says of itself: who made it, when, from what, and in which series.
#pragma once

#include "archiver/pack/sources.h"

namespace harc {

format::Origin origin_of(const PackOptions& options, const Sources& sources);

// With a fresh random identity, unless the archive is to be reproducible. Without bases.
format::Summary summary_of(const PackOptions& options, const Sources& sources,
                           const format::Time& now);

}  // namespace harc
