// Finds the repeats in a block, one sub-block after another.
#pragma once

#include "core/base/kernel.h"
#include "core/lz/kernels/routines.h"

namespace harc::lz {

// Each sub-block has its own Huffman tables: shorter ones follow changing data, longer ones pay for
// fewer tables.
inline constexpr size_t kSubblockBytes = size_t{128} << 10;
// A block's last sub-block takes in a remainder that is shorter than this.
inline constexpr size_t kMinSubblockBytes = kSubblockBytes / 4;

// Large, and only touched as blocks need it: keep one per thread, on the heap.
class Matcher {
 public:
  explicit Matcher(Kernel kernel, bool is_strong = false)
      : routines_(routines_for(kernel)), is_strong_(is_strong) {}

  // Forgets the block before. `block` must last until the next call.
  void start(ByteView block);
  bool at_end() const { return position_ == block_.size(); }

  // Fills `sequences` for the next sub-block, and returns the bytes that it covers.
  ByteView next(Sequences& sequences);

 private:
  Routines routines_;
  bool is_strong_;
  ByteView block_;
  size_t position_ = 0;
  MatchState state_;
};

}  // namespace harc::lz
