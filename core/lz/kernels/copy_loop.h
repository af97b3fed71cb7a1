// Turns a sub-block's streams back into bytes. Lengths and distances are first spread into plain
// arrays, so that the usual sequence is two copies of a fixed size and no unpredictable branch.
// Nothing in the streams is trusted.
#pragma once

#include <algorithm>

#include "core/lz/kernels/routines.h"

namespace harc::lz {

HARC_INLINE void count_escapes(Streams& streams) {
  size_t literal_escapes = 0;
  size_t match_escapes = 0;
  size_t new_distances = 0;
  // Byte-wide sums over a batch are a form that compilers vectorise well.
  constexpr size_t kBatch = 64;
  const size_t count = streams.tokens.count;
  std::fill_n(&streams.tokens[count], kBatch, 0);
  for (size_t first = 0; first < count; first += kBatch) {
    constexpr uint8_t kLiteralField = kLiteralEscape << kLiteralShift;
    uint8_t literal = 0;
    uint8_t match = 0;
    uint8_t distance = 0;
    for (size_t i = 0; i < kBatch; ++i) {
      const uint8_t token = streams.tokens[first + i];
      literal += (token & kLiteralField) == kLiteralField ? 1 : 0;
      match += (token & kMatchEscape) == kMatchEscape ? 1 : 0;
      distance += token >> kNewDistanceShift;
    }
    literal_escapes += literal;
    match_escapes += match;
    new_distances += distance;
  }
  streams.literal_lengths.count = literal_escapes;
  streams.match_lengths.count = match_escapes;
  streams.distance_codes.count = new_distances;
}

// Joins the distance codes with their raw bits from `in`, and returns how many bits that took.
// Stops early once that is more than `in` has. Every code must be valid.
HARC_INLINE size_t decode_distances(Streams& streams, ByteView in) {
  size_t bits_read = 0;
  uint32_t current = kInitialDistance;
  uint32_t older = kInitialDistance;
  for (size_t i = 0, count = streams.distance_codes.count; i < count; ++i) {
    if (bits_read > 8 * in.size()) break;
    const uint32_t code = streams.distance_codes[i];
    const uint32_t keep = code == kOlderDistanceCode ? 0 : ~0U;
    const uint32_t bit_count = code >> kLowBits & keep;
    const uint32_t top = 1U << bit_count;
    const uint32_t raw = load_le<uint32_t>(in.data() + bits_read / 8) >> (bits_read % 8);
    const uint32_t biased = (top | (raw & (top - 1))) << kLowBits | (code & kLowMask);
    const uint32_t distance = ((biased - kDistanceBias) & keep) | (older & ~keep);
    streams.distances[kInitialDistances + i] = distance;
    bits_read += bit_count;
    older = current;
    current = distance;
  }
  return bits_read;
}

// For the vector kernels. For each set of eight lanes that return to the older distance: the lane
// in which each finds its own, which is negative if it lies in the vector before.
inline constexpr auto kDistanceSources = [] {
  constexpr size_t kLanes = 8;
  std::array<std::array<int8_t, kLanes>, 256> sources{};
  for (size_t older = 0; older < sources.size(); ++older) {
    for (size_t lane = 0; lane < kLanes; ++lane) {
      auto source = static_cast<int>(lane);
      while (source >= 0 && (older >> source & 1) != 0) source -= 2;
      sources[older][lane] = static_cast<int8_t>(source);
    }
  }
  return sources;
}();

// Copies a match of any length, which may overlap its own output. Runs past the end.
HARC_INLINE void copy_match(uint8_t* to, size_t distance, size_t size) {
  const uint8_t* const end = to + size;
  const uint8_t* const from = to - distance;
  if (distance == 1) {
    // A run needs only one load, so it never waits for its own stores.
    const uint8_t value = *from;
    for (; to < end; to += kCopyStepBytes) std::memset(to, value, kCopyStepBytes);
    return;
  }
  // Each copy doubles the stretch that repeats. Going on to a wide gap keeps loads clear of the
  // stores just before them, which would stall.
  constexpr size_t kWideGap = 512;
  for (; distance < kWideGap && distance < static_cast<size_t>(end - to); distance *= 2) {
    copy_in_steps(to, from, distance);
    to += distance;
  }
  copy_in_steps(to, from, static_cast<size_t>(end - to));
}

// Completes a length that was cut off at kLongLength. False if that fails or it exceeds `room`.
HARC_INLINE bool complete_length(size_t& length, ByteView& in, ptrdiff_t room) {
  if (length == kLongLength) {
    const std::optional<size_t> rest = read_number(in);
    if (!rest) return false;
    length += *rest;
  }
  return static_cast<ptrdiff_t>(length) <= room;
}

// Longer matches than `kShortMatchBytes` take a slower path. A wider copy costs every sequence, and
// saves mispredictions.
template <size_t kShortMatchBytes>
HARC_INLINE bool copy_sequences(const Streams& streams, const Lengths& lengths, ByteView literals,
                                Progress& progress) {
  static_assert(kCopyStepBytes + kShortMatchBytes <= kSlackBytes);
  uint8_t* const begin = progress.out.data();
  uint8_t* const end = begin + progress.out.size();
  uint8_t* to = begin + progress.written;
  const uint8_t* literal = literals.data();
  const uint8_t* const literals_end = literal + literals.size();
  const uint32_t* current = &streams.distances[kInitialDistances - 1];

  // Each round starts within both ends. A short one may pass them, by less than the slack.
  for (size_t i = 0, count = streams.tokens.count; i < count; ++i) {
    size_t literal_bytes = lengths.literal[i];
    size_t match_bytes = lengths.match[i];
    current += streams.tokens[i] >> kNewDistanceShift;
    const size_t distance = *current;

    copy_fixed<kCopyStepBytes>(to, literal);
    if (literal_bytes > kCopyStepBytes) [[unlikely]] {
      const ptrdiff_t room = std::min(literals_end - literal, end - to);
      if (!complete_length(literal_bytes, progress.in, room)) return false;
      copy_in_steps(to, literal, literal_bytes);
    }
    to += literal_bytes;
    literal += literal_bytes;

    if (distance > static_cast<size_t>(to - begin)) return false;
    if (match_bytes <= std::min(distance, kShortMatchBytes)) [[likely]] {
      for (size_t done = 0; done < kShortMatchBytes; done += kCopyStepBytes) {
        copy_fixed<kCopyStepBytes>(to + done, to + done - distance);
      }
    } else {
      if (!complete_length(match_bytes, progress.in, end - to)) return false;
      copy_match(to, distance, match_bytes);
    }
    to += match_bytes;
    if (to > end || literal > literals_end) return false;
  }

  if (literals_end - literal > end - to) return false;
  std::memcpy(to, literal, static_cast<size_t>(literals_end - literal));
  progress.written = static_cast<size_t>(to - begin + (literals_end - literal));
  return true;
}

template <auto DecodeDistances, auto SpreadLengths, size_t kShortMatchBytes = 2 * kCopyStepBytes>
HARC_INLINE bool join_streams(Streams& streams, ByteView literals, Lengths& lengths,
                              Progress& progress) {
  uint8_t highest_code = 0;
  for (const uint8_t code : streams.distance_codes.items()) {
    highest_code = std::max(highest_code, code);
  }
  if (highest_code > kOlderDistanceCode) return false;

  std::fill_n(streams.distances.data(), kInitialDistances, kInitialDistance);
  const size_t raw_bytes = (DecodeDistances(streams, progress.in) + 7) / 8;
  if (raw_bytes > progress.in.size()) return false;
  progress.in = progress.in.subspan(raw_bytes);

  SpreadLengths(streams, lengths);
  return copy_sequences<kShortMatchBytes>(streams, lengths, literals, progress);
}

}  // namespace harc::lz
