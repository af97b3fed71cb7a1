// The pieces of an earlier archive, in the form in which new content is compared with them: as
// bytes from the bases, or as digests from a catalog.
#pragma once

#include "archiver/archive/catalog.h"
#include "archiver/archive/piece_reader.h"
#include "archiver/archive/shared_cache.h"
#include "core/delta/chunked_piece.h"

namespace harc {

struct OldPiece {
  Buffer bytes;
  delta::ChunkedPiece chunks;
};

// Neighbouring new pieces, on different threads, need the same old ones. The key is the piece's own
// block, its place there and its hash.
using OldPieceCache =
    SharedCache<std::tuple<format::BlockRef, uint32_t, format::Hash128>, OldPiece>;

// One for each thread. Extents have the numbers of `chain`. Damage throws Error::Kind::damaged.
class OldPieces {
 public:
  OldPieces(Bases& chain, const Catalog* catalog, OldPieceCache& cache);

  delta::Proof proof() const { return digests_ ? delta::Proof::sha256 : delta::Proof::bytes; }
  // Only for Proof::bytes.
  PieceReader& reader() { return reader_; }

  // Ready for a Matcher.
  std::shared_ptr<const OldPiece> get(const format::Extent& extent);
  // Past the cache, and without an index.
  void load(const format::Extent& extent, OldPiece& into);

 private:
  PieceReader reader_;
  std::optional<DigestsReader> digests_;
  OldPieceCache& cache_;
  bool has_room_ = false;
};

}  // namespace harc
