// The matcher. The usual kind probes one position at a time and spends most of its time on
// mispredicted branches. This one first looks up every position of a chunk, which takes no branch
// and leaves a bitmap of those with a candidate, and then hops from match to match by counting
// zeros. A hop waits on a chain of loads, so the next chunk's lookups are done in its shadow.
//
// `Steps` supplies the parts that gain from vectors; portable.cpp defines their results.
#pragma once

#include <algorithm>
#include <utility>

#include "core/lz/kernels/hash.h"
#include "core/lz/kernels/routines.h"

namespace harc::lz {

// Steps::differences compares this many bytes. Chunks are hashed and marked in multiples of it.
inline constexpr size_t kWindowBytes = 64;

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
class MatchLoop {
 public:
  HARC_INLINE MatchLoop(Matcher& matcher, ByteView block, Sequences& sequences)
      : matcher_(matcher), sequences_(sequences), in_(block.data()), size_(block.size()) {}

  // Does Routines::find_matches.
  HARC_INLINE size_t run(Range segment) {
    const size_t last = std::min(segment.end, size_ - std::min(size_, kTailBytes));
    match_end_ = segment.begin;
    // Even a match at the initial distance must not copy from before kFirstPosition.
    size_t from = std::max(segment.begin, kFirstPosition + kInitialDistance);
    while (from < last) from = match_chunks(from, last);

    sequences_.count = count_;
    sequences_.literals.count = static_cast<size_t>(next_literal_ - sequences_.literals.data());
    return from + kTailBytes >= size_ ? size_ : from;
  }

 private:
  // Lookups done beside each hop: about as many as fit in its shadow.
  static constexpr size_t kLookupsPerHop = 32;
  static_assert(kWindowBytes % kLookupsPerHop == 0 && kChunkBytes % kWindowBytes == 0);
  static constexpr size_t kNowhere = 2 * kMaxBlockBytes;

  // Works through neighbouring chunks until a long match or a barren stretch breaks the run.
  // Returns where to go on, which is past every position in the table.
  HARC_INLINE size_t match_chunks(size_t from, size_t last) {
    Range chunk = hash_chunk(from);
    look_up_rest(0, chunk.size());
    while (true) {
      if (!mark_hits(chunk.size())) {
        repeat_wins_from_ = kNowhere;
        return skim(std::max(chunk.end, match_end_), last);
      }
      const Range next = chunk.end < last ? hash_chunk(chunk.end) : Range{chunk.end, chunk.end};
      const size_t looked_up = parse(chunk, next.size());
      if (next.size() == 0 || match_end_ >= next.end) return std::max(next.end, match_end_);
      look_up_rest(looked_up, next.size());
      chunk = next;
    }
  }

  HARC_INLINE Range hash_chunk(size_t begin) {
    const Range chunk{begin, std::min(begin + kChunkBytes, size_ - kTailBytes)};
    Steps::hash(matcher_, in_, chunk);
    return chunk;
  }

  HARC_INLINE void look_up(size_t first) {
#pragma GCC unroll 16
    for (size_t i = 0; i < kLookupsPerHop; i += 2) {
      // Going in pairs lets the CPU merge the two stores to `replaced`; stores are the limit here.
      const uint32_t even = swap_entry(first + i);
      const uint32_t odd = swap_entry(first + i + 1);
      matcher_.replaced[first + i] = even;
      matcher_.replaced[first + i + 1] = odd;
    }
  }

  HARC_INLINE uint32_t swap_entry(size_t index) {
    return std::exchange(matcher_.table[matcher_.slots[index]], matcher_.entries[index]);
  }

  HARC_INLINE void look_up_rest(size_t first, size_t count) {
    for (; first < count; first += kLookupsPerHop) look_up(first);
  }

  // Fills the bitmap and ends it with a hit just past the chunk. False if that is the only one.
  HARC_INLINE bool mark_hits(size_t count) {
    // Nothing past the chunk may outdo a candidate in it.
    std::fill_n(&matcher_.entries[count], kLazyPositions, 0);
    std::fill_n(&matcher_.replaced[count], kLazyPositions, 0);
    Steps::mark(matcher_, count);
    uint8_t* last_word = &matcher_.hits[count / 64 * 8];
    const uint64_t end_bit = uint64_t{1} << (count % 64);
    store_le(last_word, (load_le<uint64_t>(last_word) & (end_bit - 1)) | end_bit);
    return next_hit(0) < count;
  }

  HARC_INLINE size_t next_hit(size_t index) const {
    uint64_t bits = load_le<uint64_t>(&matcher_.hits[index / 8]) >> (index % 8);
    while (__builtin_expect(bits == 0, 0)) {
      index = (index + 64) & ~size_t{7};
      bits = load_le<uint64_t>(&matcher_.hits[index / 8]);
    }
    return index + static_cast<size_t>(std::countr_zero(bits));
  }

  // Takes the matches that start in `chunk`. Returns how many of the next chunk's positions it has
  // looked up on the way.
  HARC_INLINE size_t parse(Range chunk, size_t next_size) {
    size_t looked_up = 0;
    size_t position = std::max(chunk.begin, match_end_);
    while (position < chunk.end) {
      const Candidate match = best_candidate(chunk, position);
      if (match.start >= chunk.end) break;
      position = take_match(match.start, match.distance);
      if (looked_up < next_size) {
        look_up(looked_up);
        looked_up += kLookupsPerHop;
      }
    }
    return looked_up;
  }

  // In order of preference: the older distance right here, the current one soon, the next hit.
  HARC_INLINE Candidate best_candidate(Range chunk, size_t position) const {
    const size_t index = next_hit(position - chunk.begin);
    const Candidate hit{chunk.begin + index, matcher_.candidates[index]};
    const Candidate next = choose(repeat_wins_from_, hit.start, {repeat_at_, distance_}, hit);
    const uint32_t changes =
        load_le<uint32_t>(in_ + position) ^ load_le<uint32_t>(in_ + position - older_distance_);
    return choose(changes, 0, {position, older_distance_}, next);
  }

  // One bit for each byte of a window, set where a match would end.
  HARC_INLINE uint64_t compare(size_t window, size_t distance) const {
    uint64_t differences = Steps::differences(in_ + window, in_ + window - distance);
    if (window + kWindowBytes > size_) [[unlikely]] {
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
    repeat_wins_from_ = (repeat_at_ - 1 + (offset + 1) / kWindowBytes * kNowhere) - length / 8;
  }

  // Measures and records a match, and returns where to look for the next.
  HARC_INLINE size_t take_match(size_t start, size_t distance) {
    size_t window = start;
    uint64_t differences = compare(window, distance);
    if (differences % (1U << kMinMatchBytes) != 0) [[unlikely]] {
      return start + 1;  // the tags agreed by chance
    }
    while (__builtin_expect(differences == 0, 0)) {
      window += kWindowBytes;
      differences = compare(window, distance);
    }
    const size_t end = window + static_cast<size_t>(std::countr_zero(differences));
    find_repeat(window, differences);
    older_distance_ = distance != distance_ ? distance_ : older_distance_;
    distance_ = distance;
    record(start, end, distance);
    return end;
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

  // Hurries through data that does not match, and stops at the first probe that does. The steps are
  // irregular so that, at any distance, some probe of a repeat meets a probe of its original.
  HARC_INLINE size_t skim(size_t position, size_t last) {
    constexpr size_t kMaxStep = 256;
    auto jitter = static_cast<uint32_t>(position);
    for (size_t step = 2; position < last; step = std::min(step + 1, kMaxStep)) {
      const uint32_t hash = hash_key(in_ + position, matcher_.shape);
      uint32_t& slot = matcher_.table[slot_of(hash, matcher_.shape)];
      const uint32_t entry = entry_of(hash, position);
      const uint32_t distance = entry - slot;
      if (is_distance(distance) &&
          load_le<uint32_t>(in_ + position) == load_le<uint32_t>(in_ + position - distance)) {
        break;
      }
      slot = entry;
      jitter = jitter * kHeadFactor + 1;
      position += 1 + ((jitter >> 16) * step >> 16);
    }
    return position;
  }

  Matcher& matcher_;
  Sequences& sequences_;
  const uint8_t* in_;
  size_t size_;
  uint8_t* next_literal_ = sequences_.literals.data();
  size_t count_ = 0;
  size_t match_end_ = 0;
  size_t repeat_at_ = 0;                // where distance_ next gives a match
  size_t repeat_wins_from_ = kNowhere;  // that match beats a hit here or later
  size_t distance_ = kInitialDistance;
  size_t older_distance_ = kInitialDistance;
};

}  // namespace harc::lz
