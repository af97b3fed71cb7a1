// Turns matches with old pieces into parts of their blocks, and keeps a restore fast: what would
// take too many blocks or parts is left to be stored again.
#pragma once

#include <map>

#include "core/base/buffer.h"
#include "core/delta/matcher.h"
#include "core/format/parts.h"

namespace harc::delta {

// Where an old piece's kept bytes lie, as parts of blocks in bases. Its own block is one of those.
using OldLayouts = std::map<uint32_t, format::Parts>;

// `matches` are in order and do not overlap, and `layouts` has each piece that they name. The
// result is within the format's limits. It is empty if too little would be saved.
format::Parts build_parts(size_t kept_bytes, const std::vector<Match>& matches,
                          const OldLayouts& layouts);

// Replaces `own` with those of the piece's kept bytes that no block in a base gives.
void gather_own_bytes(ByteView kept, const format::Parts& parts, Buffer& own);

}  // namespace harc::delta
