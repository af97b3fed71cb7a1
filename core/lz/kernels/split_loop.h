// Turns a sub-block's sequences into its streams. Whether a length escapes or a distance repeats
// cannot be predicted, so every item is written and its stream advances only if the item belongs
// there.
#pragma once

#include <algorithm>

#include "core/lz/kernels/routines.h"

namespace harc::lz {

inline void append_long_lengths(uint32_t literal_bytes, uint32_t match_bytes, RawFields& raw) {
  uint8_t* to = raw.long_lengths.data() + raw.long_lengths.count;
  if (literal_bytes >= kLongLength) to = write_number(to, literal_bytes - kLongLength);
  if (match_bytes >= kLongLength) to = write_number(to, match_bytes - kLongLength);
  raw.long_lengths.count = static_cast<size_t>(to - raw.long_lengths.data());
}

// Writes the tokens and the lengths that escape them, and lists the distances that are new.
HARC_INLINE void make_tokens(const Sequences& sequences, Streams& streams, RawFields& raw) {
  size_t literal_escapes = 0;
  size_t match_escapes = 0;
  size_t new_distances = 0;
  uint32_t current = kInitialDistance;
  for (size_t i = 0, count = sequences.count; i < count; ++i) {
    uint32_t literal_bytes = sequences.literal_lengths[i];
    uint32_t match_bytes = sequences.match_lengths[i];
    const uint32_t distance = sequences.distances[i];
    const uint32_t is_new = distance != current ? 1 : 0;
    const uint32_t literal_field = std::min(literal_bytes, kLiteralEscape);
    const uint32_t match_field = std::min(match_bytes - kMinMatchBytes, kMatchEscape);
    if ((literal_bytes | match_bytes) >= kLongLength) [[unlikely]] {
      append_long_lengths(literal_bytes, match_bytes, raw);
      literal_bytes = std::min(literal_bytes, kLongLength);
      match_bytes = std::min(match_bytes, kLongLength);
    }
    streams.tokens[i] = static_cast<uint8_t>(is_new << kNewDistanceShift |
                                             literal_field << kLiteralShift | match_field);
    streams.literal_lengths[literal_escapes] = static_cast<uint8_t>(literal_bytes);
    streams.match_lengths[match_escapes] = static_cast<uint8_t>(match_bytes);
    streams.distances[kInitialDistances + new_distances] = distance;
    literal_escapes += (literal_field + 1) / (kLiteralEscape + 1);
    match_escapes += (match_field + 1) / (kMatchEscape + 1);
    new_distances += is_new;
    current = distance;
  }
  streams.literal_lengths.count = literal_escapes;
  streams.match_lengths.count = match_escapes;
  streams.distance_codes.count = new_distances;
}

// Packs fields of up to 56 bits, lowest bit first.
class BitPacker {
 public:
  explicit BitPacker(uint8_t* out) : begin_(out), next_(out) {}

  HARC_INLINE void put(uint64_t value, uint64_t bit_count) {
    pending_ |= value << pending_bits_;
    pending_bits_ += bit_count;
    store_le(next_, pending_);
    next_ += pending_bits_ / 8;
    pending_ >>= pending_bits_ & ~uint64_t{7};
    pending_bits_ %= 8;
  }

  size_t size() const { return static_cast<size_t>(next_ - begin_) + (pending_bits_ + 7) / 8; }

 private:
  uint8_t* begin_;
  uint8_t* next_;
  uint64_t pending_ = 0;
  uint64_t pending_bits_ = 0;
};

// Splits each new distance into its code and its raw bits.
HARC_INLINE void encode_distances(Streams& streams, RawFields& raw) {
  BitPacker packer(raw.distance_bits.data());
  for (size_t i = 0, count = streams.distance_codes.count; i < count; ++i) {
    const uint32_t distance = streams.distances[i + kInitialDistances];
    const uint32_t keep = distance == streams.distances[i] ? 0 : ~0U;
    const uint32_t biased = distance + kDistanceBias;
    const uint32_t high = biased >> kLowBits;
    const auto bit_count = static_cast<uint32_t>(31 - std::countl_zero(high | 1)) & keep;
    const uint32_t code = bit_count << kLowBits | (biased & kLowMask);
    streams.distance_codes[i] = static_cast<uint8_t>((code & keep) | (kOlderDistanceCode & ~keep));
    packer.put(high & ((1U << bit_count) - 1), bit_count);
  }
  raw.distance_bits.count = packer.size();
}

template <auto MakeTokens, auto EncodeDistances>
HARC_INLINE void split_sequences(const Sequences& sequences, Streams& streams, RawFields& raw) {
  raw.long_lengths.count = 0;
  streams.tokens.count = sequences.count;
  std::fill_n(streams.distances.data(), kInitialDistances, kInitialDistance);
  MakeTokens(sequences, streams, raw);
  EncodeDistances(streams, raw);
}

}  // namespace harc::lz
