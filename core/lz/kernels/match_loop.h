// The matcher. The usual kind probes one position at a time and spends most of its time on
// mispredicted branches. This one first looks up every position of a strip, which takes no branch
// and leaves a bitmap of those with a candidate, and then hops from match to match by counting
// zeros. A hop waits on a chain of loads, so the next strip's lookups are done in its shadow.
//
// Where matches are long, as in logs, most of those lookups are wasted and the branches are few, so
// there it changes to the usual kind.
//
// `Steps` supplies the parts that gain from vectors; portable.cpp defines their results.
// `Opinion` has the last word on each candidate.
#pragma once

#include <algorithm>
#include <utility>

#include "core/lz/kernels/hash.h"
#include "core/lz/kernels/second_opinion.h"
#include "core/lz/kernels/sequencer.h"

namespace harc::lz {

template <typename Steps, template <typename> class Opinion = FirstOpinion>
class MatchLoop {
 public:
  HARC_INLINE MatchLoop(MatchState& state, ByteView block, Range subblock, Sequences& sequences)
      : state_(state),
        found_(block, subblock.begin, sequences),
        opinion_(state.long_keys, block),
        in_(block.data()),
        size_(block.size()),
        subblock_(subblock) {}

  // Does Routines::find_matches.
  HARC_INLINE size_t run() {
    const size_t last = std::min(subblock_.end, size_ - std::min(size_, kTailBytes));
    // Even a match at the initial distance must not copy from before kFirstPosition.
    size_t from = std::max(subblock_.begin, kFirstPosition + kInitialDistance);
    while (from < last) {
      from = state_.is_repetitive ? probe(from, last) : match_strips(from, last);
    }
    found_.finish();
    return from + kTailBytes >= size_ ? size_ : from;
  }

 private:
  // Lookups done beside each hop: about as many as fit in its shadow.
  static constexpr size_t kLookupsPerHop = 32;
  static_assert(kCompareBytes % kLookupsPerHop == 0 && kStripBytes % kCompareBytes == 0);

  // Positions that probe() enters at each end of a match.
  static constexpr size_t kEdgePositions = 2;
  // The way of searching is chosen anew after this many bytes.
  static constexpr size_t kStripsTrialBytes = 2 * kStripBytes;
  static constexpr size_t kProbeTrialBytes = 8 * kStripBytes;

  // Works through neighbouring strips until a long match or a barren or repetitive stretch ends the
  // run. Returns where to go on, which is past every position in the table.
  HARC_INLINE size_t match_strips(size_t from, size_t last) {
    Range strip = hash_strip(from);
    look_up_rest(0, strip.size());
    while (true) {
      if (strip.begin >= judged_at_ + kStripsTrialBytes) judge(strip.begin);
      if (!mark_hits(strip.size())) {
        found_.forget_repeat();
        return skim(std::max(strip.end, found_.match_end()), last);
      }
      const bool goes_on = strip.end < last && !state_.is_repetitive;
      const Range next = goes_on ? hash_strip(strip.end) : Range{strip.end, strip.end};
      const size_t looked_up = parse(strip, next.size());
      if (next.size() == 0 || found_.match_end() >= next.end) {
        return std::max(next.end, found_.match_end());
      }
      look_up_rest(looked_up, next.size());
      strip = next;
    }
  }

  HARC_INLINE Range hash_strip(size_t begin) {
    const Range strip{begin, std::min(begin + kStripBytes, size_ - kTailBytes)};
    Steps::hash(state_, in_, strip);
    return strip;
  }

  HARC_INLINE void look_up(size_t first) {
#pragma GCC unroll 16
    for (size_t i = 0; i < kLookupsPerHop; i += 2) {
      // Going in pairs lets the CPU merge the two stores to `replaced`; stores are the limit here.
      const uint32_t even = swap_entry(first + i);
      const uint32_t odd = swap_entry(first + i + 1);
      state_.replaced[first + i] = even;
      state_.replaced[first + i + 1] = odd;
    }
  }

  HARC_INLINE uint32_t swap_entry(size_t index) {
    return std::exchange(state_.table[state_.slots[index]], state_.entries[index]);
  }

  HARC_INLINE void look_up_rest(size_t first, size_t count) {
    for (; first < count; first += kLookupsPerHop) look_up(first);
  }

  // Fills the bitmap and ends it with a hit just past the strip. False if that is the only one.
  HARC_INLINE bool mark_hits(size_t count) {
    // Nothing past the strip may outdo a candidate in it.
    std::fill_n(&state_.entries[count], kLazyPositions, 0);
    std::fill_n(&state_.replaced[count], kLazyPositions, 0);
    Steps::mark(state_, count);
    uint8_t* last_word = &state_.hits[count / 64 * 8];
    const uint64_t end_bit = uint64_t{1} << (count % 64);
    store_le(last_word, (load_le<uint64_t>(last_word) & (end_bit - 1)) | end_bit);
    return next_hit(0) < count;
  }

  HARC_INLINE size_t next_hit(size_t index) const {
    uint64_t bits = load_le<uint64_t>(&state_.hits[index / 8]) >> (index % 8);
    while (__builtin_expect(bits == 0, 0)) {
      index = (index + 64) & ~size_t{7};
      bits = load_le<uint64_t>(&state_.hits[index / 8]);
    }
    return index + static_cast<size_t>(std::countr_zero(bits));
  }

  // Takes the matches that start in `strip`. Returns how many of the next strip's positions it has
  // looked up on the way.
  HARC_INLINE size_t parse(Range strip, size_t next_size) {
    size_t looked_up = 0;
    size_t position = std::max(strip.begin, found_.match_end());
    while (position < strip.end) {
      const Candidate match = best_candidate(strip, position);
      if (match.start >= strip.end) break;
      position = opinion_.take(found_, match);
      if (looked_up < next_size) {
        look_up(looked_up);
        looked_up += kLookupsPerHop;
      }
    }
    return looked_up;
  }

  // In order of preference: the older distance right here, the current one soon, the next hit.
  HARC_INLINE Candidate best_candidate(Range strip, size_t position) const {
    const size_t index = next_hit(position - strip.begin);
    const Candidate hit{strip.begin + index, state_.candidates[index]};
    const Candidate next = choose(found_.repeat_wins_from(), hit.start, found_.repeat(), hit);
    return choose(found_.older_changes(position), 0, found_.older(position), next);
  }

  // Goes from match to match, and looks up only the positions between them. Returns where to go on,
  // which is past every position in the table.
  HARC_INLINE size_t probe(size_t position, size_t last) {
    const size_t end = std::min(last, position + kProbeTrialBytes);
    while (position < end) {
      const Candidate match = probe_for_candidate(position, end);
      if (match.distance == 0) break;
      const size_t match_end = opinion_.take(found_, match);
      // Keys well inside a match are in the table already, if with an earlier position.
      if (match_end >= position + 2 * kEdgePositions && match_end < last) {
        for (size_t i = 0; i < kEdgePositions; ++i) enter(position + i);
        for (size_t i = kEdgePositions; i != 0; --i) enter(match_end - i);
      }
      position = match_end;
    }
    judge(position);
    return position;
  }

  // Prefers what best_candidate does, and leaves `position` past all that it has entered in the
  // table. The distance is 0 if it came to `end` first.
  HARC_INLINE Candidate probe_for_candidate(size_t& position, size_t end) {
    if (found_.older_changes(position) == 0) return found_.older(position);
    while (position < found_.repeat_wins_from()) {
      if (position >= end) return {end, 0};
      const uint32_t distance = enter(position++);
      if (!is_distance(distance)) continue;
      // An earlier run would only reach as far as its own length.
      if (found_.is_long_run(position)) [[unlikely]] {
        return {position, 1};
      }
      return {position - 1, distance};
    }
    return found_.repeat();
  }

  // Returns the difference from the entry that was in the position's slot.
  HARC_INLINE uint32_t enter(size_t position) {
    const uint32_t hash = hash_key(in_ + position, state_.shape);
    const uint32_t entry = entry_of(hash, position);
    return entry - std::exchange(state_.table[slot_of(hash, state_.shape)], entry);
  }

  // Picks the way of searching that would have been faster since the last call. The costs are in
  // units of what a strip spends on one byte, and are the same for all kernels, as the output is.
  HARC_INLINE void judge(size_t position) {
    constexpr size_t kLiteralCost = 3;
    constexpr size_t kMatchCost = 16;
    position = std::max(position, found_.match_end());
    const size_t literals = found_.literal_count() + (position - found_.match_end());
    const size_t cost = literals * kLiteralCost + found_.count() * kMatchCost;
    state_.is_repetitive = cost < judged_cost_ + (position - judged_at_);
    judged_at_ = position;
    judged_cost_ = cost;
  }

  // Hurries through data that does not match, and stops at the first probe that does. The steps are
  // irregular so that, at any distance, some probe of a repeat meets a probe of its original.
  HARC_INLINE size_t skim(size_t position, size_t last) {
    constexpr size_t kMaxStep = 256;
    auto jitter = static_cast<uint32_t>(position);
    for (size_t step = 2; position < last; step = std::min(step + 1, kMaxStep)) {
      const uint32_t hash = hash_key(in_ + position, state_.shape);
      uint32_t& slot = state_.table[slot_of(hash, state_.shape)];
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

  MatchState& state_;
  Sequencer<Steps> found_;
  Opinion<Steps> opinion_;
  const uint8_t* in_;
  size_t size_;
  Range subblock_;
  size_t judged_at_ = subblock_.begin;
  size_t judged_cost_ = 0;
};

}  // namespace harc::lz
