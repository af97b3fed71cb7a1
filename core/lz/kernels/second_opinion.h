// The stronger search of the high level. The matcher's own candidate is the nearest place with the
// same few bytes. Longer keys find places that are farther away and match for longer. They are
// looked up only where a match starts anyway, and entered only near the ends of matches.
#pragma once

#include <algorithm>
#include <bit>
#include <utility>

#include "core/lz/kernels/hash.h"
#include "core/lz/kernels/sequencer.h"

namespace harc::lz {

template <typename Steps>
class SecondOpinion {
 public:
  HARC_INLINE SecondOpinion(LongKeys& keys, ByteView block)
      : keys_(keys), in_(block.data()), size_(block.size()) {}

  // As Sequencer::take, with whichever match saves the most from the candidate's start or the byte
  // after.
  HARC_INLINE size_t take(Sequencer<Steps>& found, Candidate candidate) {
    const size_t at = candidate.start;
    // No key or window may reach the slack, and what is entered must lie before the next start.
    if (at + kCompareBytes > size_ || at < next_start_) [[unlikely]] {
      return found.take(candidate);
    }
    const auto distance = static_cast<uint32_t>(candidate.distance);
    const uint32_t cost = found.is_recent(distance) ? 1 : cost_of(distance);
    Offer best = offer(at, 0, distance, cost);
    best = std::max(best, offer_at<kMedium>(at, 0));
    best = std::max(best, offer_at<kLong>(at, 0));
    best = std::max(best, offer_at<kMedium>(at, 1));
    best = std::max(best, offer_at<kLong>(at, 1));
    enter<kMedium>(at + 2);
    enter<kLong>(at + 2);
    next_start_ = at + 3;
    const size_t end = found.take({at + (best >> kDistanceBits & 1), best & (kMaxBlockBytes - 1)});
    if (end > next_start_ && end + kLong <= size_) [[likely]] {
      enter<kMedium>(end - 2);
      enter<kMedium>(end - 1);
      enter<kLong>(end - 1);
    }
    return end;
  }

 private:
  static constexpr size_t kMedium = 8;
  static constexpr size_t kLong = 16;
  static constexpr unsigned kDistanceBits = std::countr_zero(kMaxBlockBytes);

  // A match as one number, which is larger for the better: from the top, about how many bits it
  // saves, whether it starts a byte late, and its distance.
  using Offer = uint32_t;

  static uint32_t cost_of(uint32_t distance) { return 2 + 32 - std::countl_zero(distance | 1); }

  HARC_INLINE Offer offer(size_t at, uint32_t may_be_late, uint32_t distance, uint32_t cost) const {
    constexpr uint32_t kBitsPerByte = 4;
    const uint64_t differences = Steps::differences(in_ + at, in_ + at - distance);
    const uint32_t late = differences & may_be_late;
    const auto length =
        static_cast<uint32_t>(std::countr_zero(differences >> late | uint64_t{1} << 62));
    const uint32_t worth =
        (32 + kBitsPerByte * length - cost) & -static_cast<uint32_t>(length >= kMinMatchBytes);
    return (worth << 1 | late) << kDistanceBits | distance;
  }

  template <size_t kKeyBytes>
  HARC_INLINE Offer offer_at(size_t at, uint32_t later) {
    const uint32_t distance = enter<kKeyBytes>(at + later);
    return offer(at, later, distance, cost_of(distance));
  }

  // Returns the distance to the position that was in the key's slot.
  template <size_t kKeyBytes>
  HARC_INLINE uint32_t enter(size_t position) {
    uint64_t hash = load_le<uint64_t>(in_ + position) * 0x9E3779B97F4A7C15;
    if constexpr (kKeyBytes == kLong)
      hash += load_le<uint64_t>(in_ + position + 8) * 0xC2B2AE3D27D4EB4F;
    uint32_t& slot = (kKeyBytes == kLong ? keys_.of_long : keys_.of_medium)[hash >> shift_];
    const auto entry = static_cast<uint32_t>(position - kEmptyPosition);
    return entry - std::exchange(slot, entry);
  }

  // What an empty slot stands for. A match that starts a byte before it can still grow backward.
  static constexpr size_t kEmptyPosition = kFirstPosition + 1;

  LongKeys& keys_;
  const uint8_t* in_;
  size_t size_;
  unsigned shift_ = 64 - keys_.table_bits;
  size_t& next_start_ = keys_.next_start;
};

// The default level takes each candidate as it comes.
template <typename Steps>
struct FirstOpinion {
  HARC_INLINE FirstOpinion(LongKeys& /*keys*/, ByteView /*block*/) {}
  HARC_INLINE size_t take(Sequencer<Steps>& found, Candidate candidate) {
    return found.take(candidate);
  }
};

}  // namespace harc::lz
