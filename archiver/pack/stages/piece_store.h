// Turns pieces into extents, and puts their blocks into a batch: newly encoded, copied from the
// archive that is reused, or left in a base. One for each thread.
#pragma once

#include "archiver/archive/block_copier.h"
#include "archiver/pack/stages/batch.h"

namespace harc {

class PieceStore {
 public:
  explicit PieceStore(const PackContext& context);

  // With `solid`, all new pieces share one block, which finish() writes.
  void begin(Batch& batch, bool solid);
  void finish();

  // Stores a piece that was read, and may move its bytes. `previous` is what stood in its place.
  format::Extent store(MutableBytes piece, bool sparse, const format::Extent* previous,
                       std::string_view path);
  // Takes a piece over from the earlier archive. Nothing if it is damaged there.
  std::optional<format::Extent> take_over(const format::Extent& previous, std::string_view path);

 private:
  bool base_holds(const format::Extent& extent, ByteView piece, std::string_view path);
  format::Extent copy(const format::Extent& previous);
  void encode(format::Extent& extent, ByteView bytes);
  uint32_t append_block(ByteView bytes, uint64_t seed);

  const PackContext& context_;

  std::optional<PieceReader> earlier_;  // Reads from the chain, if there is one.
  Batch* batch_ = nullptr;
  bool solid_ = false;
  Buffer shared_;
  Buffer recoded_;
};

}  // namespace harc
