// The half of the matcher that does not care how a candidate was found: it measures matches, writes
// them down as sequences, and offers the recent distances as cheaper candidates.
#pragma once

#include <bit>

#include "core/lz/kernels/routines.h"

namespace harc::lz {

// Steps::differences compares this many bytes. Strips are hashed and marked in multiples of it.
inline constexpr size_t kCompareBytes = 64;

struct Candidate {
  size_t start;
  size_t distance;
};

// Returns `first` if left <= right, and otherwise `second`. The outcome is a coin toss, and GCC
// makes a branch of it however it is written.
HARC_INLINE Candidate choose(size_t left, size_t right, Candidate first, Candidate second) {
#if defined(__x86_64__)
  asm("cmp %3, %2; cmovbe %4, %0; cmovbe %5, %1"
      : "+&r"(second.start), "+&r"(second.distance)
      : "r"(left), "re"(right), "r"(first.start), "r"(first.distance)
      : "cc");
  return second;
#else
  return left <= right ? first : second;
#endif
}

template <typename Steps>
class Sequencer {
 public:
  HARC_INLINE Sequencer(ByteView block, size_t begin, Sequences& sequences)
      : sequences_(sequences), in_(block.data()), size_(block.size()), match_end_(begin) {}

  HARC_INLINE size_t match_end() const { return match_end_; }
  HARC_INLINE size_t count() const { return count_; }
  HARC_INLINE size_t literal_count() const {
    return static_cast<size_t>(next_literal_ - sequences_.literals.data());
  }

  HARC_INLINE bool is_recent(size_t distance) const {
    return (distance == distance_) | (distance == older_distance_);
  }

  // Zero if the older distance gives a match right here.
  HARC_INLINE uint32_t older_changes(size_t position) const {
    return load_le<uint32_t>(in_ + position) ^ load_le<uint32_t>(in_ + position - older_distance_);
  }
  HARC_INLINE Candidate older(size_t position) const { return {position, older_distance_}; }

  // The next match at the current distance. It beats a hit at repeat_wins_from() or later.
  HARC_INLINE Candidate repeat() const { return {repeat_at_, distance_}; }
  HARC_INLINE size_t repeat_wins_from() const { return repeat_wins_from_; }
  HARC_INLINE void forget_repeat() { repeat_wins_from_ = kNowhere; }

  // Whether the 32 bytes from here on all equal the one before them.
  HARC_INLINE bool is_long_run(size_t position) const {
    return static_cast<uint32_t>(compare(position, 1)) == 0;
  }

  // Measures and records a match, and returns where to look for the next.
  HARC_INLINE size_t take(Candidate match) {
    const auto [start, distance] = match;
    size_t window = start;
    uint64_t differences = compare(window, distance);
    if (differences % (1U << kMinMatchBytes) != 0) [[unlikely]] {
      return start + 1;  // the tags agreed by chance
    }
    while (__builtin_expect(differences == 0, 0)) {
      window += kCompareBytes;
      differences = compare(window, distance);
    }
    const size_t end = window + static_cast<size_t>(std::countr_zero(differences));
    find_repeat(window, differences);
    older_distance_ = distance != distance_ ? distance_ : older_distance_;
    distance_ = distance;
    record(start, end, distance);
    return end;
  }

  HARC_INLINE void finish() {
    sequences_.count = count_;
    sequences_.literals.count = literal_count();
  }

 private:
  static constexpr size_t kNowhere = 2 * kMaxBlockBytes;

  // One bit for each byte of a window, set where a match would end.
  HARC_INLINE uint64_t compare(size_t window, size_t distance) const {
    uint64_t differences = Steps::differences(in_ + window, in_ + window - distance);
    if (window + kCompareBytes > size_) [[unlikely]] {
      differences |= ~uint64_t{0} << (size_ - window);
    }
    return differences;
  }

  // The window in which a match ends also shows where four bytes agree again, after a changed field
  // or word. That match is cheap to name, so it may start after a hit and still win: by one byte,
  // and by up to three more if it is long.
  HARC_INLINE void find_repeat(size_t window, uint64_t differences) {
    uint64_t agree = ~(differences | (differences - 1));
    agree &= agree >> 1;
    agree &= agree >> 2;
    constexpr uint64_t kTopBit = uint64_t{1} << 63;  // never set in `agree`: it stands for none
    const auto offset = static_cast<size_t>(std::countr_zero(agree | kTopBit));
    const auto length = static_cast<size_t>(std::countr_zero(differences >> offset | 1U << 31));
    repeat_at_ = window + offset;
    repeat_wins_from_ = (repeat_at_ - 1 + (offset + 1) / kCompareBytes * kNowhere) - length / 8;
  }

  // Grows a match backward over the literals that agree, and adds the sequence.
  HARC_INLINE void record(size_t start, size_t end, size_t distance) {
    const uint8_t* before = in_ + start - 8;
    const uint64_t changes = load_le<uint64_t>(before) ^ load_le<uint64_t>(before - distance);
    const size_t gap = start - match_end_;
    const auto kept = static_cast<ptrdiff_t>(gap) - std::countl_zero(changes | 1) / 8;
    const auto literal_bytes =
        static_cast<size_t>(kept & ~(kept >> 63));  // max(kept, 0), unbranched
    copy_fixed<kCopyStepBytes>(next_literal_, in_ + match_end_);
    if (gap > kCopyStepBytes) [[unlikely]] {
      copy_in_steps(next_literal_, in_ + match_end_, gap);
    }
    next_literal_ += literal_bytes;
    sequences_.literal_lengths[count_] = static_cast<uint32_t>(literal_bytes);
    sequences_.match_lengths[count_] = static_cast<uint32_t>(end - match_end_ - literal_bytes);
    sequences_.distances[count_] = static_cast<uint32_t>(distance);
    ++count_;
    match_end_ = end;
  }

  Sequences& sequences_;
  const uint8_t* in_;
  size_t size_;
  uint8_t* next_literal_ = sequences_.literals.data();
  size_t count_ = 0;
  size_t match_end_;
  size_t repeat_at_ = 0;                // where distance_ next gives a match
  size_t repeat_wins_from_ = kNowhere;  // that match beats a hit here or later
  size_t distance_ = kInitialDistance;
  size_t older_distance_ = kInitialDistance;
};

}  // namespace harc::lz
