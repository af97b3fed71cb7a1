// Turns pieces into extents, and puts their blocks into a batch: newly encoded, copied from the
// archive that is reused, or left in a base, whole or in parts. One for each thread.
#pragma once

#include "archiver/archive/block_copier.h"
#include "archiver/pack/delta/delta_finder.h"
#include "archiver/pack/stages/batch.h"

namespace harc {

class PieceStore {
 public:
  explicit PieceStore(const PackContext& context);

  // With `solid`, all new pieces share one block, which finish() writes.
  void begin(Batch& batch, bool solid);
  void finish();

  // Where a piece comes from.
  struct Place {
    std::string_view path;
    uint64_t offset = 0;
    bool is_sparse = false;
    const format::Extent* previous = nullptr;  // What stood there.
    Ancestry* ancestry = nullptr;              // In an increment.
  };

  // Stores a piece that was read, and may move its bytes.
  format::Extent store(MutableBytes piece, const Place& place);
  // Takes the block that the file has for a piece, if it has one that can stay as it is.
  std::optional<format::Extent> take_encoded(SourceFile& file, uint64_t offset);
  // Takes a piece over from the earlier archive. Nothing if it is damaged there.
  std::optional<format::Extent> take_over(const format::Extent& previous, std::string_view path);

 private:
  std::optional<format::Extent> find_in_base(const format::Extent& extent, ByteView kept,
                                             const Place& place);
  bool base_holds(const format::Extent& extent, ByteView kept, std::string_view path);
  void add_digests(format::Extent& previous);
  const delta::ChunkedPiece& digests_of(ByteView kept);
  format::Extent copy(const format::Extent& previous);
  void encode(format::Extent& extent, ByteView bytes);
  uint32_t append_block(ByteView bytes, uint64_t seed);

  const PackContext& context_;

  std::optional<OldPieces> earlier_;  // Reads from the chain, if there is one.
  std::optional<DeltaFinder> deltas_;
  delta::ChunkedPiece digests_;  // Of the piece at hand, once `has_digests_`.
  bool has_digests_ = false;
  OldPiece old_digests_;
  Batch* batch_ = nullptr;
  bool solid_ = false;
  Buffer shared_;
  Buffer recoded_;
};

}  // namespace harc
