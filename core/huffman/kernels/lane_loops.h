// Writes and reads the lane layout, five words to a 64-bit register. This is scalar code, but it is
// compiled for each kernel because most of it is shifts, which BMI2 does in fewer instructions.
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

// One lane in the reader. `bits` has the 63 bits from `position` and then a 1, which moves up with
// each word and so tells how many bits a round has used.
struct Lane {
  HARC_INLINE static Lane at(const uint8_t* data, size_t position) {
    return {position, peek_64_bits(data, position) | 1};
  }

  HARC_INLINE uint8_t read_symbol(const LookupTable& table, unsigned shift) {
    const size_t index = bits >> shift;
    bits <<= table.lengths[index];
    return table.symbols[index];
  }

  // Ends a round. The place of the load was known before it, so the load does not wait for lookups.
  HARC_INLINE void refill(const uint8_t* data) {
    const auto used = static_cast<size_t>(__builtin_ctzll(bits));
    bits = (bits & (bits - 1)) | 1 | peek_bits(data, position + 63) >> (~used % 64);
    position += used;
  }

  size_t position;
  uint64_t bits;
};

// Decodes lanes in lockstep. `Index` counts from 0, so that each lane's state gets registers.
template <size_t... Index>
HARC_INLINE bool read_cut(const LookupTable& table, BitReader& in, MutableBytes out,
                          const LaneCut& cut) {
  constexpr size_t kLanes = sizeof...(Index);
  std::array<size_t, kLanes> starts{in.position + (kLanes - 1) * cut.size_bits};
  for (size_t i = 1; i < kLanes; ++i) starts[i] = starts[i - 1] + in.get(cut.size_bits);
  const uint8_t* data = in.data;
  const size_t end = in.end;
  if (starts.back() > end) return false;

  const unsigned shift = 64 - table.index_bits;
  std::array<Lane, kLanes> lanes{Lane::at(data, starts[Index])...};
  uint8_t* next = out.data();
  for (size_t rounds = cut.symbols / kWordsPerRound; rounds > 0; --rounds) {
    for (size_t i = 0; i < kWordsPerRound; ++i, ++next) {
      ((next[Index * cut.symbols] = lanes[Index].read_symbol(table, shift)), ...);
    }
    (lanes[Index].refill(data), ...);
    if (((lanes[Index].position > end) || ...)) return false;
  }
  for (size_t i = 0; i < cut.symbols % kWordsPerRound; ++i, ++next) {
    ((next[Index * cut.symbols] = lanes[Index].read_symbol(table, shift)), ...);
  }
  (lanes[Index].refill(data), ...);

  Lane last = lanes.back();
  for (uint8_t& byte : out.last(out.size() % kLanes)) byte = last.read_symbol(table, shift);
  last.refill(data);
  in.position = last.position;
  return !in.overrun() &&
         ((Index + 1 == kLanes || lanes[Index].position == starts[(Index + 1) % kLanes]) && ...);
}

HARC_INLINE bool read_lanes(const LookupTable& table, BitReader& in, MutableBytes out) {
  const LaneCut cut(out.size());
  if (cut.lanes == 1) return read_cut<0>(table, in, out, cut);
  if (cut.lanes == 2) return read_cut<0, 1>(table, in, out, cut);
  return read_cut<0, 1, 2, 3>(table, in, out, cut);
}

}  // namespace harc::huffman
