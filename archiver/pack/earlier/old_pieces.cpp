#include "archiver/pack/earlier/old_pieces.h"

#include "archiver/fs/holes.h"
#include "core/format/wire.h"

namespace harc {

OldPieces::OldPieces(Bases& chain, const Catalog* catalog, OldPieceCache& cache)
    : reader_(chain), cache_(cache) {
  if (catalog != nullptr) digests_.emplace(*catalog);
}

std::shared_ptr<const OldPiece> OldPieces::get(const format::Extent& extent) {
  if (!std::exchange(has_room_, true)) cache_.grow(kMaxBlockBytes);
  return cache_.get({extent.block, extent.offset_in_block, extent.hash}, extent.length,
                    [&](OldPiece& piece) {
                      load(extent, piece);
                      piece.chunks.index();
                    });
}

void OldPieces::load(const format::Extent& extent, OldPiece& into) {
  if (digests_) {
    into.chunks.take_table(digests_->read(extent.digests), extent.kept_bytes());
    return;
  }
  const ByteView piece = reader_.read(extent);
  into.bytes.clear();
  append_kept_bytes(piece, extent.gaps, into.bytes);
  into.chunks.cut(into.bytes.view(), delta::Proof::bytes);
}

}  // namespace harc
