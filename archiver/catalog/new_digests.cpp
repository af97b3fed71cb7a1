#include "archiver/catalog/new_digests.h"

#include "archiver/fs/holes.h"

namespace harc {

format::DigestsRef NewDigests::add(const delta::ChunkedPiece& piece) {
  const size_t start = tables_.size();
  piece.append_table(tables_);
  return {start, static_cast<uint32_t>(tables_.size() - start), true};
}

format::DigestsRef NewDigests::add(ByteView piece, const format::Gaps& gaps) {
  Buffer scratch;
  delta::ChunkedPiece chunked;
  chunked.cut(kept_bytes_of(piece, gaps, scratch), delta::Proof::sha256);
  return add(chunked);
}

}  // namespace harc
