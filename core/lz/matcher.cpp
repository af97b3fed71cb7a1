#include "core/lz/matcher.h"

#include <algorithm>

#include "core/lz/kernels/hash.h"

namespace harc::lz {
namespace {

static_assert((kSubblockBytes + kMinSubblockBytes + kStripBytes) / kMinMatchBytes <= kMaxSequences);

// Longer keys give fewer and longer matches, which is faster. Small blocks need the short ones too.
HashShape shape_for(size_t block_bytes) {
  const auto size_bits = static_cast<unsigned>(std::bit_width(block_bytes));
  const unsigned key_bytes = block_bytes <= (16 << 10) ? 5 : block_bytes <= (256 << 10) ? 6 : 7;
  return {.table_bits = std::clamp(size_bits, 8U, kMaxTableBits), .key_bytes = key_bytes};
}

}  // namespace

void Matcher::start(ByteView block) {
  block_ = block;
  position_ = 0;
  state_.shape = shape_for(block.size());
  state_.is_repetitive = false;
  if (is_strong_) {
    LongKeys& keys = state_.long_keys;
    keys.table_bits = state_.shape.table_bits + LongKeys::kMaxTableBits - kMaxTableBits;
    keys.next_start = kFirstPosition + 2;
    std::fill_n(keys.of_medium.data(), size_t{1} << keys.table_bits, 0);
    std::fill_n(keys.of_long.data(), size_t{1} << keys.table_bits, 0);
    // The long keys find the long matches, so this table can go for short and near ones.
    state_.shape.key_bytes = 5;
  }
  std::fill_n(state_.table.data(), size_t{1} << state_.shape.table_bits, 0);
}

ByteView Matcher::next(Sequences& sequences) {
  const size_t begin = position_;
  const bool is_last = block_.size() - begin < kSubblockBytes + kMinSubblockBytes;
  const Range planned{begin, is_last ? block_.size() : begin + kSubblockBytes};
  position_ = (is_strong_ ? routines_.find_better_matches : routines_.find_matches)(
      state_, block_, planned, sequences);
  return block_.subspan(begin, position_ - begin);
}

}  // namespace harc::lz
