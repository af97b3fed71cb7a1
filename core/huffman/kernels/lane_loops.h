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

// Fills in whole steps. They may go too far, but the next fill overwrites the excess.
template <size_t Step>
HARC_INLINE void fill_generously(uint8_t* to, size_t count, uint8_t value) {
  std::memset(to, value, Step);
  for (size_t done = Step; done < count; done += Step) std::memset(to + done, value, Step);
}

// Repeats each of `count` symbols `repeats` times.
HARC_INLINE void repeat_symbols(const uint8_t* symbols, size_t count, size_t repeats,
                                uint8_t* out) {
  for (size_t i = 0; i < count; ++i) fill_generously<16>(out + i * repeats, repeats, symbols[i]);
}

HARC_INLINE LookupTable make_lookup_table(const Code& code) {
  LookupTable table;
  table.index_bits = code.longest();
  size_t filled = 0;
  for (unsigned length = 1; length <= table.index_bits; ++length) {
    const size_t repeats = size_t{1} << (table.index_bits - length);
    const size_t count = code.count(length);
    repeat_symbols(&code.symbols[code.starts[length]], count, repeats, &table.symbols[filled]);
    fill_generously<16>(&table.lengths[filled], count * repeats, static_cast<uint8_t>(length));
    filled += count * repeats;
  }
  return table;
}

// Decodes lanes in lockstep. `Lane` counts from 0, so that each lane's state gets registers.
template <size_t... Lane>
struct LaneReader {
  static constexpr size_t kLanes = sizeof...(Lane);

  HARC_INLINE void read_symbol(uint64_t& bits, size_t& position, uint8_t* out) const {
    const size_t index = bits >> shift;
    const size_t length = table->lengths[index];
    *out = table->symbols[index];
    bits <<= length;
    position += length;
  }

  // `count` is at most kWordsPerRound.
  HARC_INLINE void read_round(uint8_t* out, size_t stride, size_t count) {
    std::array<uint64_t, kLanes> bits{peek_bits(data, positions[Lane])...};
    for (size_t i = 0; i < count; ++i) {
      (read_symbol(bits[Lane], positions[Lane], out + Lane * stride + i), ...);
    }
  }

  // Decodes `count` symbols of each lane, but stops once one has passed the end of the input.
  HARC_INLINE bool read(uint8_t* out, size_t count, size_t end) {
    for (size_t left = count; ((positions[Lane] <= end) && ...); out += kWordsPerRound) {
      if (left < kWordsPerRound) {
        read_round(out, count, left);
        return true;
      }
      read_round(out, count, kWordsPerRound);
      left -= kWordsPerRound;
    }
    return false;
  }

  const LookupTable* table;
  unsigned shift;
  const uint8_t* data;
  std::array<size_t, kLanes> positions;
};

template <size_t... Lane>
HARC_INLINE bool read_cut(const LookupTable& table, BitReader& in, MutableBytes out,
                          const LaneCut& cut) {
  constexpr size_t kLanes = sizeof...(Lane);
  std::array<size_t, kLanes> starts{in.position + (kLanes - 1) * cut.size_bits};
  for (size_t i = 1; i < kLanes; ++i) starts[i] = starts[i - 1] + in.get(cut.size_bits);

  LaneReader<Lane...> reader{&table, 64 - table.index_bits, in.data, starts};
  if (!reader.read(out.data(), cut.symbols, in.end)) return false;
  for (size_t i = 1; i < kLanes; ++i) {
    if (reader.positions[i - 1] != starts[i]) return false;
  }
  in.position = reader.positions.back();
  uint64_t bits = peek_bits(in.data, in.position);
  for (uint8_t& byte : out.last(out.size() % kLanes)) reader.read_symbol(bits, in.position, &byte);
  return !in.overrun();
}

HARC_INLINE bool read_lanes(const LookupTable& table, BitReader& in, MutableBytes out) {
  const LaneCut cut(out.size());
  if (cut.lanes == 1) return read_cut<0>(table, in, out, cut);
  if (cut.lanes == 2) return read_cut<0, 1>(table, in, out, cut);
  return read_cut<0, 1, 2, 3>(table, in, out, cut);
}

}  // namespace harc::huffman
