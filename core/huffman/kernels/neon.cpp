// The NEON kernel, for 64-bit ARM. It uses nothing beyond the first ARMv8. Its bitmap steps take 64
// symbols at a time: `cnt` counts the bits of eight bitmap bytes at once, and `tbl` does the
// moving.
#if defined(__aarch64__)

#include "core/huffman/kernels/lane_loops.h"
#include "core/huffman/kernels/neon_vectors.h"
#include "core/huffman/kernels/plain_loops.h"
#include "core/huffman/kernels/shuffles.h"
#include "core/huffman/kernels/trimmed_merge.h"

namespace harc::huffman {
namespace {

using neon::as_word, neon::bits_of, neon::load, neon::repeat, neon::store;

CodeLengths optimal_lengths(const Counts& counts) {
  SymbolKeys keys;
  size_t symbols = 0;
  for (size_t first = 0; first < kSymbolCount; first += 8) {
    if (vmaxvq_u32(vld1q_u32(&counts[first]) | vld1q_u32(&counts[first + 4])) == 0) continue;
    for (size_t symbol = first; symbol < first + 8; ++symbol) {
      keys[symbols] = key_of(counts[symbol], symbol);
      symbols += counts[symbol] != 0 ? 1 : 0;
    }
  }
  return lengths_by_trimmed_merge<16>(keys, symbols);
}

LengthSets group_by_length(const CodeLengths& lengths) {
  LengthSets sets;
  for (size_t word = 0; word < sets[0].size(); ++word) {
    const uint8x16x4_t some = vld1q_u8_x4(&lengths[64 * word]);
    for (unsigned length = 0; length <= kMaxCodeBits; ++length) {
      const auto equal = [&](size_t i) { return vceqq_u8(some.val[i], repeat(length)); };
      sets[length][word] = as_word(bits_of(equal(0), equal(1), equal(2), equal(3)));
    }
  }
  return sets;
}

// A lookup reaches 64 entries, and leaves a byte as it was if its index lies beyond them.
template <size_t Quarters>
HARC_INLINE void translate_vectors(const uint8_t* in, const std::array<uint8x16x4_t, 4>& table,
                                   uint8_t* out) {
#pragma GCC unroll 4
  for (size_t at = 0; at < 64; at += 16) {
    const uint8x16_t bytes = load(in + at);
    uint8x16_t found = vqtbl4q_u8(table[0], bytes);
#pragma GCC unroll 3
    for (unsigned i = 1; i < Quarters; ++i)
      found = vqtbx4q_u8(found, table[i], bytes ^ repeat(64 * i));
    store(out + at, found);
  }
}

void translate(const uint8_t* in, size_t count, const uint8_t* table, uint8_t* out) {
  const std::array quarters{vld1q_u8_x4(table), vld1q_u8_x4(table + 64), vld1q_u8_x4(table + 128),
                            vld1q_u8_x4(table + 192)};
  for (const uint8_t* end = in + count; in < end; in += 64, out += 64) {
    if (vmaxvq_u8(load(in) | load(in + 16) | load(in + 32) | load(in + 48)) < 128) {
      translate_vectors<2>(in, quarters, out);
    } else {
      translate_vectors<4>(in, quarters, out);
    }
  }
}

size_t byte_of(uint64_t word, size_t index) {
  size_t byte = word >> 8 * index & 0xff;
  asm("" : "+r"(byte));  // or scaling it takes an instruction, although an address can do that
  return byte;
}

// Eight bytes of a bitmap. Byte i of `ones` and of `zeros` counts those bits in the bytes up to i.
struct Tally {
  explicit Tally(uint8x8_t bitmap)
      : bits(as_word(bitmap)), each(as_word(vcnt_u8(bitmap))), ones(each * 0x0101010101010101) {}

  uint64_t bits;
  uint64_t each;  // the 1 bits of each byte alone
  uint64_t ones;
  uint64_t zeros = 0x4038302820181008 - ones;
};

template <bool CloseGaps>
size_t partition(uint8_t* ranks, size_t count, uint8_t threshold, uint8_t* right, uint8_t* bitmap) {
  const uint8x16_t backwards = load(&kAllSymbols) ^ repeat(15);
  const uint8_t* outer = kPartitionShuffles.outer.data();
  const uint8_t* inner = kPartitionShuffles.inner.data();
  uint8_t* left_end = ranks;
  uint8_t* right_end = right;
  for (const uint8_t* end = ranks + count; ranks < end; ranks += 64, bitmap += 8) {
    const std::array all{load(ranks), load(ranks + 16), load(ranks + 32), load(ranks + 48)};
    const auto moving = [&](size_t i) { return vcgeq_u8(all[i], repeat(threshold)); };
    const uint8x8_t bits = bits_of(moving(0), moving(1), moving(2), moving(3));
    vst1_u8(bitmap, bits);
    const Tally tally(bits);
#pragma GCC unroll 4
    for (size_t i = 0; i < 8; i += 2) {
      const uint8_t* shifted = inner + byte_of(tally.each, i);
      asm("" : "+r"(shifted));
      const uint8x16_t sorted =
          vqtbl1q_u8(all[i / 2], load(outer + 16 * byte_of(tally.bits, i)) |
                                     load(shifted + 16 * byte_of(tally.bits, i + 1)));
      if constexpr (CloseGaps) store(left_end + (i == 0 ? 0 : byte_of(tally.zeros, i - 1)), sorted);
      store(right_end + (i == 0 ? 0 : byte_of(tally.ones, i - 1)), vqtbl1q_u8(sorted, backwards));
    }
    left_end += tally.zeros >> 56;
    right_end += tally.ones >> 56;
  }
  return static_cast<size_t>(right_end - right);
}

void pack(const uint8_t* ranks, size_t count, uint8_t first, unsigned bits, uint8_t* out) {
  const uint8_t* end = ranks + count;
  if (bits == 1) {
    for (; ranks < end; ranks += 64, out += 8) {
      const auto second = [&](size_t at) { return vcgtq_u8(load(ranks + at), repeat(first)); };
      vst1_u8(out, bits_of(second(0), second(16), second(32), second(48)));
    }
    return;
  }
  // The high half of a lane moves down to meet the low one when its excess weight is taken off.
  const auto pair_excess = static_cast<uint16_t>(0x100 - (1U << bits));
  const uint32_t four_excess = 0x10000 - (1U << 2 * bits);
  const uint32_t eight_excess = 0 - (1U << 4 * bits);
  const uint8x16_t join = load(&kJoinLanes[bits]);
  for (; ranks < end; ranks += 64) {
#pragma GCC unroll 4
    for (size_t at = 0; at < 64; at += 16, out += size_t{2} * bits) {
      const uint16x8_t pairs = vreinterpretq_u16_u8(load(ranks + at) - repeat(first));
      const uint32x4_t fours = vreinterpretq_u32_u16(vmlsq_n_u16(pairs, pairs >> 8, pair_excess));
      const uint64x2_t eights = vreinterpretq_u64_u32(vmlsq_n_u32(fours, fours >> 16, four_excess));
      const uint64x2_t packed = vmlsl_n_u32(eights, vshrn_n_u64(eights, 32), eight_excess);
      store(out, vqtbl1q_u8(vreinterpretq_u8_u64(packed), join));
    }
  }
}

size_t count_ones(const uint8_t* bitmap, size_t count) {
  static_assert(kPieceBytes <= UINT16_MAX);
  uint16x8_t sums = vdupq_n_u16(0);
  for (; count >= 256; count -= 256, bitmap += 32) {
    sums = vpadalq_u8(sums, vcntq_u8(load(bitmap)) + vcntq_u8(load(bitmap + 16)));
  }
  return vaddvq_u16(sums) + plain::count_ones(bitmap, count);
}

// The lookup is in the right list's vector and then the left one's.
constexpr MergeShuffles kMerges([](size_t bit, size_t index) { return index + 16 * (1 - bit); });

template <bool LeftIsList>
void merge(const uint8_t* bitmap, size_t count, const uint8_t* left, const uint8_t* right,
           uint8_t* out) {
  const uint8x16_t symbol = repeat(LeftIsList ? 0 : *left);
  right -= 8;
  if constexpr (LeftIsList) left -= 8;
  for (const uint8_t* end = out + count; out < end; out += 64, bitmap += 8) {
    const Tally tally(vld1_u8(bitmap));
#pragma GCC unroll 4
    for (size_t i = 0; i < 8; i += 2) {
      const uint8x16_t shuffle =
          vcombine_u8(vld1_u8(kMerges.low[byte_of(tally.bits, i)].data()),
                      vld1_u8(kMerges.high[byte_of(tally.bits, i + 1)].data()));
      const uint8x16_t rights = load(right + byte_of(tally.ones, i));
      if constexpr (LeftIsList) {
        store(out + 8 * i, vqtbl2q_u8({rights, load(left + byte_of(tally.zeros, i))}, shuffle));
      } else {
        store(out + 8 * i, vqtbx1q_u8(symbol, rights, shuffle));
      }
    }
    right += tally.ones >> 56;
    if constexpr (LeftIsList) left += tally.zeros >> 56;
  }
}

// For each of sixteen indices, the byte in which it starts and how far up in it.
constexpr auto kIndexBytes =
    shuffles_by_leaf_bits<16>([](size_t bits, size_t i) { return i * bits / 8; });
constexpr auto kIndexShifts =
    shuffles_by_leaf_bits<16>([](size_t bits, size_t i) { return i * bits % 8; });

// Indices of 1, 2 or 4 bits never reach into the next byte.
template <bool Straddles, typename LookUp>
void unpack_with(const uint8_t* in, size_t count, unsigned bits, uint8_t* out, LookUp look_up) {
  const uint8x16_t places = load(&kIndexBytes[bits]);
  const uint8x16_t next_places = places + repeat(1);
  const int8x16_t down = -vreinterpretq_s8_u8(load(&kIndexShifts[bits]));
  const int8x16_t up = down + vdupq_n_s8(8);
  const uint8x16_t mask = repeat((1U << bits) - 1);
  for (const uint8_t* end = out + count; out < end; out += 64) {
#pragma GCC unroll 4
    for (size_t at = 0; at < 64; at += 16, in += size_t{2} * bits) {
      const uint8x16_t bytes = load(in);
      uint8x16_t indices = vshlq_u8(vqtbl1q_u8(bytes, places), down);
      if constexpr (Straddles) indices |= vshlq_u8(vqtbl1q_u8(bytes, next_places), up);
      store(out + at, look_up(indices & mask));
    }
  }
}

void unpack(const uint8_t* in, size_t count, unsigned bits, const uint8_t* symbols, uint8_t* out) {
  const auto among_16 = [table = load(symbols)](uint8x16_t i) { return vqtbl1q_u8(table, i); };
  if (bits == 0) {
    std::memset(out, symbols[0], count);
  } else if (std::has_single_bit(bits)) {
    unpack_with<false>(in, count, bits, out, among_16);
  } else if (bits == 3) {
    unpack_with<true>(in, count, bits, out, among_16);
  } else {
    const uint8x16x4_t table = vld1q_u8_x4(symbols);
    unpack_with<true>(in, count, bits, out, [&](uint8x16_t i) { return vqtbl4q_u8(table, i); });
  }
}

}  // namespace

const Routines neon_routines{
    .count = plain::count,
    .sum_counts = plain::sum_counts,
    .coded_bits = plain::coded_bits,
    .choose_preset = plain::choose_preset<plain::coded_bits>,
    .optimal_lengths = optimal_lengths,
    .group_by_length = group_by_length,
    .sort_symbols = plain::sort_symbols,
    .write_subset = plain::write_subset<plain::extract_bits>,
    .read_subset = plain::read_subset<plain::deposit_bits>,
    .write_lanes = write_lanes,
    .make_lookup_table = make_lookup_table,
    .read_lanes = read_lanes,
    .translate = translate,
    .partition = partition<true>,
    .partition_right = partition<false>,
    .pack = pack,
    .count_ones = count_ones,
    .merge = merge<true>,
    .merge_symbol = merge<false>,
    .unpack = unpack,
};

}  // namespace harc::huffman

#endif
