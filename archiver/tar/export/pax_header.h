// Spells an entry's headers as POSIX pax has them, with the extensions that GNU tar and bsdtar
// share.
#pragma once

#include <string>
#include <vector>

#include "core/base/buffer.h"
#include "core/format/entry.h"

namespace harc::tar {

inline constexpr size_t kBlockBytes = 512;

// A stretch of a file that is no hole.
struct Region {
  uint64_t offset = 0;
  uint64_t bytes = 0;
};

// What must be known of a file's content before any of it is written.
struct ContentPlan {
  uint64_t size = 0;
  std::vector<Region> regions;

  uint64_t data_bytes() const;
};

// Appends all that comes before the entry's data. A row with a leader becomes a hard link. Returns
// a size of `out` at which a reader would be left waiting for more, or 0 if there is none.
size_t append_headers(const format::Entry& entry, const format::Page& names,
                      const ContentPlan& content, Buffer& out);

// Fills the block that so many bytes have begun.
void append_padding(uint64_t bytes, Buffer& out);

// A header that promises bytes which never come, and creates no file.
void append_broken_header(Buffer& out);

}  // namespace harc::tar
