// The digests of a page's pieces, between the worker that makes them and the catalog's writer.
#pragma once

#include <vector>

#include "core/base/buffer.h"
#include "core/delta/chunked_piece.h"
#include "core/format/entry.h"

namespace harc {

class NewDigests {
 public:
  // `piece` was cut for Proof::sha256.
  format::DigestsRef add(const delta::ChunkedPiece& piece);
  // For a whole piece, with zeros in its gaps.
  format::DigestsRef add(ByteView piece, const format::Gaps& gaps);

  // For a table that another has made.
  format::DigestsRef add_table(ByteView table) {
    tables_.insert(tables_.end(), table.begin(), table.end());
    return {tables_.size() - table.size(), static_cast<uint32_t>(table.size()), true};
  }

  ByteView view(const format::DigestsRef& digests) const {
    return ByteView(tables_).subspan(digests.offset, digests.bytes);
  }
  void clear() { tables_.clear(); }

 private:
  std::vector<uint8_t> tables_;
};

}  // namespace harc
