// The matcher. The usual kind probes one position at a time and spends most of its time on
// mispredicted branches. This one first looks up every position of a chunk, which takes no branch
// and leaves a bitmap of those with a candidate, and then hops from match to match by counting
// zeros. A hop waits on a chain of loads, so the next chunk's lookups are done in its shadow.
//
// `Steps` supplies the parts that gain from vectors; kernel_portable.cpp defines their results.
#pragma once

#include <algorithm>

#include "core/lz/hash.h"
#include "core/lz/kernels.h"

namespace harc::lz {

// Steps::differences compares this many bytes. Chunks are hashed and marked in multiples of it.
inline constexpr size_t kWindowBytes = 64;

template <typename Steps>
class MatchLoop {
 public:
  HARC_LZ_INLINE MatchLoop(Matcher& matcher, ByteView block, Matches& matches)
      : matcher_(matcher), matches_(matches), in_(block.data()), size_(block.size()) {}

  HARC_LZ_INLINE size_t run(Range section) {
    const size_t last = std::min(section.end, size_ - std::min(size_, kTailBytes));
    size_t from = std::max(section.begin, kFirstPosition + kInitialDistance);
    while (from < last) from = match_chunks(from, last);

    matches_.count = count_;
    if (count_ != 0 && matches_.ends[count_ - 1] > size_) {
      matches_.ends[count_ - 1] = static_cast<uint32_t>(size_);  // it had run on into the slack
    }
    return from + kTailBytes >= size_ ? size_ : from;
  }

 private:
  // Lookups done beside each hop: about as many as fit in its shadow, and as a hop covers.
  static constexpr size_t kLookupsPerHop = 16;
  // A match at the current distance is cheap to name, so it may start this much later and still
  // win.
  static constexpr size_t kRepeatBonus = 2;
  static constexpr size_t kNowhere = 2 * kMaxBlockBytes;

  // Works through neighbouring chunks until a long match or a barren stretch breaks the run.
  // Returns where to go on, which is past every position in the table.
  HARC_LZ_INLINE size_t match_chunks(size_t from, size_t last) {
    Range chunk = hash_chunk(from);
    look_up_rest(0, chunk.size());
    while (true) {
      if (!mark_hits(chunk.size())) {
        repeat_at_ = kNowhere;
        return skim(std::max(chunk.end, match_end_), last);
      }
      const Range next = chunk.end < last ? hash_chunk(chunk.end) : Range{chunk.end, chunk.end};
      const size_t looked_up = parse(chunk, next.size());
      if (next.size() == 0 || match_end_ >= next.end) return std::max(next.end, match_end_);
      look_up_rest(looked_up, next.size());
      chunk = next;
    }
  }

  HARC_LZ_INLINE Range hash_chunk(size_t begin) {
    const Range chunk{begin, std::min(begin + kChunkBytes, size_ - kTailBytes)};
    Steps::hash(matcher_, in_, chunk);
    return chunk;
  }

  HARC_LZ_INLINE void look_up(size_t first) {
#pragma GCC unroll 16
    for (size_t i = 0; i < kLookupsPerHop; ++i) {
      uint32_t& slot = matcher_.table[matcher_.slots[first + i]];
      const uint32_t replaced = slot;
      slot = matcher_.entries[first + i];
      matcher_.replaced[first + i] = replaced;
    }
  }

  HARC_LZ_INLINE void look_up_rest(size_t first, size_t count) {
    for (; first < count; first += kLookupsPerHop) look_up(first);
  }

  // Fills the bitmap and ends it with a hit just past the chunk. False if that is the only one.
  HARC_LZ_INLINE bool mark_hits(size_t count) {
    Steps::mark(matcher_, count);
    uint8_t* last_word = &matcher_.hits[count / 64 * 8];
    const uint64_t end_bit = uint64_t{1} << (count % 64);
    store_le(last_word, (load_le<uint64_t>(last_word) & (end_bit - 1)) | end_bit);
    return next_hit(0) < count;
  }

  HARC_LZ_INLINE size_t next_hit(size_t index) const {
    uint64_t bits = load_le<uint64_t>(&matcher_.hits[index / 8]) >> (index % 8);
    while (bits == 0) [[unlikely]] {
        index = (index + 64) & ~size_t{7};
        bits = load_le<uint64_t>(&matcher_.hits[index / 8]);
      }
    return index + static_cast<size_t>(std::countr_zero(bits));
  }

  // Takes the matches that start in `chunk`. Returns how many of the next chunk's positions it has
  // looked up on the way.
  HARC_LZ_INLINE size_t parse(Range chunk, size_t next_size) {
    size_t looked_up = 0;
    size_t position = std::max(chunk.begin, match_end_);
    while (position < chunk.end) {
      const size_t index = next_hit(position - chunk.begin);
      size_t start = chunk.begin + index;
      size_t distance = matcher_.candidates[index];
      const bool repeats = repeat_at_ <= start + kRepeatBonus;
      start = pick(repeats, repeat_at_, start);
      distance = pick(repeats, distance_, distance);
      const bool returns =
          load_le<uint32_t>(in_ + position) == load_le<uint32_t>(in_ + position - older_distance_);
      start = pick(returns, position, start);
      distance = pick(returns, older_distance_, distance);
      if (start >= chunk.end) break;

      position = take_match(start, distance);
      if (looked_up < next_size) {
        look_up(looked_up);
        looked_up += kLookupsPerHop;
      }
    }
    return looked_up;
  }

  HARC_LZ_INLINE static size_t pick(bool condition, size_t if_true, size_t if_false) {
    return __builtin_expect_with_probability(condition, 1, 0.5) ? if_true : if_false;
  }

  // Measures and records a match, and returns where to look for the next.
  HARC_LZ_INLINE size_t take_match(size_t start, size_t distance) {
    size_t window = start;
    uint64_t differences = Steps::differences(in_ + window, in_ + window - distance);
    if (differences % (1U << kMinMatchBytes) != 0) [[unlikely]] {
      return start + 1;  // the tags agreed by chance
    }
    while (differences == 0) [[unlikely]] {
        window += kWindowBytes;
        differences =
            window < size_ ? Steps::differences(in_ + window, in_ + window - distance) : 1;
      }
    match_end_ = window + static_cast<size_t>(std::countr_zero(differences));

    // The same comparison shows where four bytes agree again, after a changed field or word.
    uint64_t agree = ~(differences | (differences - 1));
    agree &= agree >> 1;
    agree &= agree >> 2;
    repeat_at_ = pick(agree != 0, window + static_cast<size_t>(std::countr_zero(agree)), kNowhere);
    older_distance_ = pick(distance != distance_, distance_, older_distance_);
    distance_ = distance;

    matches_.starts[count_] = static_cast<uint32_t>(start);
    matches_.ends[count_] = static_cast<uint32_t>(match_end_);
    matches_.distances[count_] = static_cast<uint32_t>(distance);
    ++count_;
    return match_end_;
  }

  // Hurries through data that does not match, and stops at the first probe that does. The steps are
  // irregular so that, at any distance, some probe of a repeat meets a probe of its original.
  HARC_LZ_INLINE size_t skim(size_t position, size_t last) {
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
  Matches& matches_;
  const uint8_t* in_;
  size_t size_;
  size_t count_ = 0;
  size_t match_end_ = 0;
  size_t repeat_at_ = kNowhere;  // where distance_ next gives a match
  size_t distance_ = kInitialDistance;
  size_t older_distance_ = kInitialDistance;
};

}  // namespace harc::lz
