// Pages as bytes. A row states only what differs from the row before it, and the piece hashes
// stand together at the end, where they do not get in the way of compression.
#pragma once

#include "core/base/buffer.h"
#include "core/format/entry.h"
#include "core/format/path.h"

namespace harc::format {

// Replaces `out` and returns how many of its last bytes are hashes, or nothing if the page is
// past a limit. The blocks of the page's own segment must be named in order, with none left out.
std::optional<size_t> encode_page(const Page& page, Buffer& out);

// Checks every rule that one page can break. Throws Error::Kind::invalid.
Page decode_page(ByteView bytes);

// The size of the data that follows the page in its segment, for a page whose own blocks count
// from 0, as decode_page() gives them.
uint64_t segment_data_bytes(const Page& page);

inline Key key_of(const Entry& row) {
  return {row.path, row.start};
}

// Throws unless `next` may come after `previous`.
void check_order(const Entry& previous, const Entry& next);

}  // namespace harc::format
