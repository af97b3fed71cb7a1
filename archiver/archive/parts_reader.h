// Puts a piece together from its parts. A shifted piece lies across two old blocks, and its
// neighbour, which another thread reads, needs one of them too. So the decoded blocks are shared.
#pragma once

#include "archiver/archive/block_reader.h"

namespace harc {

// One for each thread.
class PartsReader {
 public:
  explicit PartsReader(Bases& bases);

  // Gets the blocks that the parts take from bases. Damage throws Error::Kind::damaged.
  void fetch(const format::Parts& parts);
  // After fetch(), the piece's kept bytes. They are valid until the next call, and not yet checked.
  ByteView join(const format::Parts& parts, ByteView own);

 private:
  void decode(const format::PartBlock& block, Buffer& original);

  Bases& bases_;
  BlockReader blocks_;
  format::BlockDecoder decoder_{default_kernel()};
  std::vector<std::shared_ptr<const Buffer>> fetched_;
  Buffer joined_;
};

}  // namespace harc
