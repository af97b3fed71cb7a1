// The one way to copy a block from one archive into a segment of another, without encoding it
// again.
#pragma once

#include "archiver/archive/piece_reader.h"

namespace harc {

// One for each thread. Damage throws Error::Kind::damaged, and leaves `data` as it was.
class BlockCopier {
 public:
  enum class Policy {
    // Trusts a block's checksum. Copies no shared block, which may hold files that are gone by now,
    // and no piece in parts.
    reuse,
    // Decodes each piece and checks its hash. Pieces that shared a block share its copy. Of a
    // piece in parts, it checks and copies the own block, and keeps the rest as references.
    salvage,
  };

  BlockCopier(PieceReader& pieces, Policy policy) : pieces_(pieces), policy_(policy) {}

  // Appends the extent's block to a new segment's `data`, and returns the extent for its page.
  // Nothing if the policy forbids the copy.
  std::optional<format::Extent> copy(const format::Extent& extent, const Segment* segment,
                                     Buffer& data);
  // Call it when `data` starts afresh.
  void start_segment() { last_shared_ = {}; }

 private:
  PieceReader& pieces_;
  Policy policy_;
  format::BlockRef last_shared_;
  format::BlockRef its_copy_;
};

}  // namespace harc
