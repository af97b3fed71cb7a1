#include "archiver/catalog/new_digests.h"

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

ByteView kept_bytes_of(ByteView piece, const format::Gaps& gaps, Buffer& scratch) {
  if (!gaps.any()) return piece;
  scratch.clear();
  gaps.for_each_stretch(piece.size(), [&](size_t offset, size_t bytes) {
    scratch.append(piece.subspan(offset, bytes));
  });
  return scratch.view();
}

}  // namespace harc
