// Telling the holes of a sparse file from its data.
#pragma once

#include <cstring>

#include "archiver/fs/io.h"
#include "core/format/entry.h"

namespace harc {

// Whether the file takes less room than its size, and so may have holes. SEEK_HOLE would not do:
// it takes preallocated space for a hole too, and a swap file must not come back sparse.
inline bool looks_sparse(const io::Stat& status) {
  return status.st_size > 0 && status.st_blocks <= (status.st_size - 1) / 512;
}

inline format::Gaps gaps_in(ByteView piece) {
  using format::kGapBytes;
  format::Gaps gaps;
  for (size_t offset = 0; offset < piece.size(); offset += kGapBytes) {
    if (format::all_zero(piece.subspan(offset, std::min(kGapBytes, piece.size() - offset))))
      gaps.set(offset / kGapBytes);
  }
  return gaps;
}

// Moves the rest of the piece together, and returns it.
inline ByteView close_gaps(MutableBytes piece, const format::Gaps& gaps) {
  size_t size = 0;
  gaps.for_each_stretch(piece.size(), [&](size_t offset, size_t bytes) {
    if (offset != size) std::memmove(piece.data() + size, piece.data() + offset, bytes);
    size += bytes;
  });
  return piece.first(size);
}

inline void append_kept_bytes(ByteView piece, const format::Gaps& gaps, Buffer& out) {
  gaps.for_each_stretch(
      piece.size(), [&](size_t offset, size_t bytes) { out.append(piece.subspan(offset, bytes)); });
}

// The piece less its gaps, which lies in `piece` or in `scratch`.
inline ByteView kept_bytes_of(ByteView piece, const format::Gaps& gaps, Buffer& scratch) {
  if (!gaps.any()) return piece;
  scratch.clear();
  append_kept_bytes(piece, gaps, scratch);
  return scratch.view();
}

}  // namespace harc
