// Finds the parts of a new piece in old files. It looks first where the last match leads, so a file
// that has only shifted is read once, in step. Where nothing is found, it soon does next to
// nothing.
#pragma once

#include <set>

#include "archiver/pack/delta/ancestry.h"
#include "core/delta/matcher.h"
#include "core/format/parts.h"

namespace harc {

// One for each thread.
class DeltaFinder {
 public:
  explicit DeltaFinder(OldPieces& old) : old_(old) {}

  // `kept` lies at `offset` in its file. `chunks` is null, or has been cut from it for the proof in
  // use. Empty if too little is found.
  format::Parts find(ByteView kept, uint64_t offset, const delta::ChunkedPiece* chunks,
                     Ancestry& ancestry);

 private:
  format::Parts find_in(OldFile& file, Ancestry& ancestry, bool is_lost);
  void match(OldFile& file, uint32_t number);
  void match_neighbours(OldFile& file);
  std::vector<uint32_t> probe(const delta::PieceIndex& index);

  OldPieces& old_;
  delta::Matcher matcher_;
  delta::ChunkedPiece own_chunks_;
  delta::ChunkedPiece window_;
  std::set<uint32_t> tried_;

  // Of the piece at hand.
  ByteView kept_;
  int64_t offset_ = 0;
  const delta::ChunkedPiece* chunks_ = nullptr;
};

}  // namespace harc
