// Writes and reads the lane layout, five words to a 64-bit register. This is scalar code, but it is
// compiled for each kernel because BMI2's shifts make it half again as fast.
#pragma once

#include "core/huffman/kernels/routines.h"

namespace harc::huffman {

inline constexpr size_t kWordsPerRound = 56 / kMaxCodeBits;

// The words are joined before they meet the writer, so that rounds overlap in the CPU.
HARC_INLINE void write_round(const WordTable& table, const uint8_t* in, size_t count,
                             BitWriter& out) {
  uint64_t words = 0;
  unsigned bits = 0;
  for (size_t i = 0; i < count; ++i) {
    const unsigned length = table.lengths[in[i]];
    words = words << length | table.words[in[i]];
    bits += length;
  }
  out.put(words, bits);
}

HARC_INLINE void write_lanes(const WordTable& table, ByteView in, BitWriter& writer) {
  BitWriter out = writer;  // a copy stays in registers, whatever the stores may alias
  const LaneCut cut(in.size());
  const size_t fields = out.position();
  const auto field_bits = static_cast<unsigned>(cut.lanes - 1) * cut.size_bits;
  out.put(0, field_bits);
  uint64_t sizes = 0;
  const uint8_t* next = in.data();
  for (size_t lane = 1; lane <= cut.lanes; ++lane) {
    const size_t start = out.position();
    size_t left = lane < cut.lanes ? cut.symbols : in.size() - (lane - 1) * cut.symbols;
    for (; left >= kWordsPerRound; left -= kWordsPerRound, next += kWordsPerRound) {
      write_round(table, next, kWordsPerRound, out);
    }
    write_round(table, next, left, out);
    next += left;
    if (lane < cut.lanes) sizes = sizes << cut.size_bits | (out.position() - start);
  }
  if (field_bits != 0) out.patch(fields, sizes, field_bits);
  writer = out;
}

struct Lane {
  size_t position;
  uint64_t bits;  // the 64 from that position
};

struct LaneInput {
  const uint16_t* entries;
  unsigned shift;
  const uint8_t* data;
  size_t end;
};

// Decodes 1 to kWordsPerRound symbols. The refill is loaded from a place that is known before the
// round, which keeps that load off the chain of lookups.
HARC_INLINE void read_round(const LaneInput& in, Lane& lane, uint8_t* out, size_t count) {
  unsigned sum = 0;
  for (size_t i = 0; i < count; ++i) {
    const unsigned entry = in.entries[lane.bits >> in.shift];
    lane.bits <<= entry % 64;
    sum += entry;
    out[i] = static_cast<uint8_t>(entry >> 8);
  }
  lane.bits |= peek_bits(in.data + 8, lane.position) >> (-sum % 64);
  lane.position += sum % 256;
}

// Decodes `count` symbols of each lane. Stops once a lane has passed the end of the input.
template <size_t... Index>
HARC_INLINE bool read_side_by_side(const LaneInput& in, Lane* lanes, uint8_t* out, size_t count) {
  size_t left = count;
  for (; left > kWordsPerRound; left -= kWordsPerRound, out += kWordsPerRound) {
    (read_round(in, lanes[Index], out + Index * count, kWordsPerRound), ...);
    if (((lanes[Index].position > in.end) || ...)) return false;
  }
  (read_round(in, lanes[Index], out + Index * count, left), ...);
  return true;
}

template <size_t... Index>
HARC_INLINE bool read_cut(const LookupTable& table, BitReader& in, MutableBytes out,
                          const LaneCut& cut) {
  constexpr size_t kLanes = sizeof...(Index);
  std::array<size_t, kLanes> starts{in.position + (kLanes - 1) * cut.size_bits};
  for (size_t i = 1; i < kLanes; ++i) starts[i] = starts[i - 1] + in.get(cut.size_bits);
  if (starts.back() > in.end) return false;

  const LaneInput input{table.entries.data(), 64 - table.index_bits, in.data, in.end};
  std::array<Lane, kLanes> lanes{Lane{starts[Index], peek_64_bits(in.data, starts[Index])}...};
  if (!read_side_by_side<Index...>(input, lanes.data(), out.data(), cut.symbols)) return false;
  if (const size_t rest = out.size() % kLanes; rest != 0) {
    read_round(input, lanes.back(), out.last(rest).data(), rest);
  }
  for (size_t i = 1; i < kLanes; ++i) {
    if (lanes[i - 1].position != starts[i]) return false;
  }
  in.position = lanes.back().position;
  return !in.overrun();
}

HARC_INLINE bool read_lanes(const LookupTable& table, BitReader& in, MutableBytes out) {
  const LaneCut cut(out.size());
  if (cut.lanes == 1) return read_cut<0>(table, in, out, cut);
  if (cut.lanes == 2) return read_cut<0, 1>(table, in, out, cut);
  return read_cut<0, 1, 2, 3>(table, in, out, cut);
}

}  // namespace harc::huffman
