// The steps that gain from NEON: eight positions or sixteen tokens at a time.
#if defined(__aarch64__)

#include "core/huffman/kernels/neon_vectors.h"
#include "core/lz/kernels/copy_loop.h"
#include "core/lz/kernels/match_loop.h"
#include "core/lz/kernels/split_loop.h"

namespace harc::lz {
namespace {

using neon::as_word, neon::bits_of, neon::load, neon::repeat, neon::store;

constexpr uint64_t kEachByte = 0x0101010101010101;
constexpr uint32x4_t kLaneNumbers{0, 1, 2, 3};

uint8x16_t as_bytes(uint32x4_t lanes) {
  return vreinterpretq_u8_u32(lanes);
}
uint32x4_t as_lanes(uint8x16_t bytes) {
  return vreinterpretq_u32_u8(bytes);
}

// The low bytes of sixteen lanes.
uint8x16_t low_bytes(uint32x4_t a, uint32x4_t b, uint32x4_t c, uint32x4_t d) {
  return vuzp1q_u8(vuzp1q_u8(as_bytes(a), as_bytes(b)), vuzp1q_u8(as_bytes(c), as_bytes(d)));
}

struct MatchSteps {
  static void hash(MatchState& state, const uint8_t* in, Range strip) {
    const uint8x16_t heads = as_bytes(kLaneNumbers * 0x01010101 + 0x03020100);
    const uint8x16_t tails = heads + repeat(state.shape.key_bytes - 4);
    const int32x4_t slot_shift = vdupq_n_s32(static_cast<int>(state.shape.table_bits) - 32);
    uint32x4_t positions = kLaneNumbers + static_cast<uint32_t>(strip.begin - kFirstPosition);
    in += strip.begin;
    for (size_t first = 0; first < strip.size(); first += kCompareBytes) {
#pragma GCC unroll 8
      for (size_t i = first; i != first + kCompareBytes; i += 8) {
        const uint8x16_t bytes = load(in + i);
#pragma GCC unroll 2
        for (unsigned at = 0; at < 8; at += 4, positions += 4) {
          const uint32x4_t hashes = as_lanes(vqtbl1q_u8(bytes, heads + repeat(at))) * kHeadFactor +
                                    as_lanes(vqtbl1q_u8(bytes, tails + repeat(at))) * kTailFactor;
          vst1q_u32(&state.slots[i + at], vshlq_u32(hashes, slot_shift));
          vst1q_u32(&state.entries[i + at],
                    vbslq_u32(vdupq_n_u32(kTagMask), hashes << kTagShift, positions));
        }
      }
    }
  }

  // Ranks each difference so that one comparison does is_hit(): see there.
  static void mark(MatchState& state, size_t count) {
    const auto differences = [&](size_t i) {
      return vld1q_u32(&state.entries[i]) - vld1q_u32(&state.replaced[i]);
    };
    // What is no distance gets the lowest rank, and so outdoes nothing.
    const auto rank = [](uint32x4_t lanes, uint32x4_t valid) {
      return (lanes - kRankBias) & valid;
    };
    const auto are_distances = [](uint32x4_t lanes) {
      return vcltq_u32(lanes - 1, vdupq_n_u32(kMaxBlockBytes - 1));
    };
    uint32x4_t here = differences(0);
    uint32x4_t valid = are_distances(here);
    uint32x4_t ranks = rank(here, valid);
    const auto four = [&](size_t i) {
      vst1q_u32(&state.candidates[i], here);
      here = differences(i + 4);
      const uint32x4_t were_valid = std::exchange(valid, are_distances(here));
      const uint32x4_t old_ranks = std::exchange(ranks, rank(here, valid));
      return were_valid & vcleq_u32(vextq_u32(old_ranks, ranks, kLazyPositions), old_ranks);
    };
    for (size_t first = 0; first < count; first += kCompareBytes) {
      std::array<uint8x16_t, 4> hits;
#pragma GCC unroll 4
      for (size_t i = 0; i < 4; ++i) {
        const size_t at = first + 16 * i;
        const std::array lanes{four(at), four(at + 4), four(at + 8), four(at + 12)};
        hits[i] = low_bytes(lanes[0], lanes[1], lanes[2], lanes[3]);
      }
      vst1_u8(&state.hits[first / 8], bits_of(hits[0], hits[1], hits[2], hits[3]));
    }
  }

  // Loading in four interleaved parts lets shifts bring each byte's bit to its place.
  static uint64_t differences(const uint8_t* left, const uint8_t* right) {
    const uint8x16x4_t a = vld4q_u8(left);
    const uint8x16x4_t b = vld4q_u8(right);
    const auto equal = [&](size_t i) { return vceqq_u8(a.val[i], b.val[i]); };
    const uint8x16_t fours =
        vsriq_n_u8(vsriq_n_u8(equal(3), equal(2), 1), vsriq_n_u8(equal(1), equal(0), 1), 2);
    return ~as_word(vshrn_n_u16(vreinterpretq_u16_u8(vsriq_n_u8(fours, fours, 4)), 4));
  }
};

// For each set of eight bytes, the shuffle that brings them to the front.
constexpr auto kGatherings = [] {
  std::array<std::array<uint8_t, 8>, 256> shuffles{};
  for (size_t bits = 0; bits < shuffles.size(); ++bits) {
    for (uint8_t i = 0, count = 0; i < 8; ++i) {
      if ((bits >> i & 1) != 0) shuffles[bits][count++] = i;
    }
  }
  return shuffles;
}();

// Appends those of the sixteen bytes that have a 1 bit, and returns the new end.
uint8_t* append_bytes(uint8_t* end, uint64_t bits, uint64_t counts, uint8x16_t bytes) {
  vst1_u8(end, vtbl1_u8(vget_low_u8(bytes), vld1_u8(kGatherings[bits & 0xFF].data())));
  end += counts & 0xFF;
  vst1_u8(end, vtbl1_u8(vget_high_u8(bytes), vld1_u8(kGatherings[bits >> 8 & 0xFF].data())));
  return end + (counts >> 8 & 0xFF);
}

// Sixteen lengths as bytes, stopping at 255.
uint8x16_t narrow(const uint32_t* lengths) {
  const auto eight = [&](size_t at) {
    return vqmovn_high_u32(vqmovn_u32(vld1q_u32(lengths + at)), vld1q_u32(lengths + at + 4));
  };
  return vqmovn_high_u16(vqmovn_u16(eight(0)), eight(8));
}

void make_tokens_wide(const Sequences& sequences, Streams& streams, RawFields& raw) {
  constexpr uint8x16_t kByteNumbers{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  uint8_t* literal_end = streams.literal_lengths.data();
  uint8_t* match_end = streams.match_lengths.data();
  uint32_t* distance_end = &streams.distances[kInitialDistances];
  uint32x4_t before = vdupq_n_u32(kInitialDistance);
  for (size_t i = 0, count = sequences.count; i < count; i += 16) {
    const uint8x16_t live = vcltq_u8(kByteNumbers, repeat(std::min<size_t>(count - i, 16)));
    const uint8x16_t literals = narrow(&sequences.literal_lengths[i]) & live;
    const uint8x16_t matches = narrow(&sequences.match_lengths[i]) & live;
    const uint8x16_t literal_fields = vminq_u8(literals, repeat(kLiteralEscape));
    const uint8x16_t match_fields =
        vminq_u8(vqsubq_u8(matches, repeat(kMinMatchBytes)), repeat(kMatchEscape));
    const uint32x4x4_t distances = vld1q_u32_x4(&sequences.distances[i]);
    const auto repeats = [&](size_t part) {
      return vceqq_u32(distances.val[part], vextq_u32(part == 0 ? before : distances.val[part - 1],
                                                      distances.val[part], 3));
    };
    const uint8x16_t is_new = live & ~low_bytes(repeats(0), repeats(1), repeats(2), repeats(3));
    before = distances.val[3];
    store(&streams.tokens[i], vsliq_n_u8(vsliq_n_u8(match_fields, literal_fields, kLiteralShift),
                                         is_new, kNewDistanceShift));

    const uint8x8_t flags = bits_of(vceqq_u8(literal_fields, repeat(kLiteralEscape)),
                                    vceqq_u8(match_fields, repeat(kMatchEscape)), is_new,
                                    vceqq_u8(vmaxq_u8(literals, matches), repeat(kLongLength)));
    const uint64_t bits = as_word(flags);
    const uint64_t counts = as_word(vcnt_u8(flags));
    literal_end = append_bytes(literal_end, bits, counts, literals);
    match_end = append_bytes(match_end, bits >> 16, counts >> 16, matches);
#pragma GCC unroll 16
    for (size_t lane = 0; lane < 16; ++lane) {
      *distance_end = sequences.distances[i + lane];
      distance_end += bits >> (32 + lane) & 1;
    }
    for (uint64_t longest = bits >> 48; longest != 0; longest &= longest - 1) {
      const size_t at = i + static_cast<size_t>(std::countr_zero(longest));
      append_long_lengths(sequences.literal_lengths[at], sequences.match_lengths[at], raw);
    }
  }
  streams.literal_lengths.count = static_cast<size_t>(literal_end - streams.literal_lengths.data());
  streams.match_lengths.count = static_cast<size_t>(match_end - streams.match_lengths.data());
  streams.distance_codes.count =
      static_cast<size_t>(distance_end - &streams.distances[kInitialDistances]);
}

void encode_distances_wide(Streams& streams, RawFields& raw) {
  BitPacker packer(raw.distance_bits.data());
  for (size_t i = 0, count = streams.distance_codes.count; i < count; i += 4) {
    const uint32x4_t distances = vld1q_u32(&streams.distances[kInitialDistances + i]);
    const uint32x4_t named = vcltq_u32(kLaneNumbers, vdupq_n_u32(count - i)) &
                             ~vceqq_u32(distances, vld1q_u32(&streams.distances[i]));
    const uint32x4_t biased = distances + kDistanceBias;
    const uint32x4_t high = biased >> kLowBits;
    const uint32x4_t widths = named & (31 - vclzq_u32(high));
    const uint64x2_t bits = vreinterpretq_u64_u32(named & (high ^ vdupq_n_u32(1) << widths));
    const uint32x4_t codes =
        vbslq_u32(named, vsliq_n_u32(biased, widths, kLowBits), vdupq_n_u32(kOlderDistanceCode));
    store_le(&streams.distance_codes[i],
             vgetq_lane_u32(
                 as_lanes(vqtbl1q_u8(as_bytes(codes), as_bytes(vdupq_n_u32(0x0C080400)))), 0));
    const uint64x2_t pairs =
        (bits & UINT32_MAX) | (bits >> 32) << (vreinterpretq_u64_u32(widths) & UINT32_MAX);
    const uint64x2_t pair_widths = vpaddlq_u32(widths);
    packer.put(pairs[0], pair_widths[0]);
    packer.put(pairs[1], pair_widths[1]);
  }
  raw.distance_bits.count = packer.size();
}

size_t decode_distances_wide(Streams& streams, ByteView in) {
  // Shuffles that give each of four lanes one byte: once, or in all of its bytes.
  constexpr uint32x4_t kOnce = kLaneNumbers + 0xFFFFFF00;
  constexpr uint32x4_t kInAll = kLaneNumbers * 0x01010101;
  const size_t count = streams.distance_codes.count;
  std::fill_n(&streams.distance_codes[count], 8, 0);
  size_t bits_read = 0;
  // The last four distances, and the next eight as far as they are named.
  uint8x16x3_t known{as_bytes(vdupq_n_u32(kInitialDistance))};
  for (size_t i = 0; i < count && bits_read <= 8 * in.size(); i += 8) {
    const uint8x8_t codes = vld1_u8(&streams.distance_codes[i]);
    const uint8x8_t older = vceq_u8(codes, vdup_n_u8(kOlderDistanceCode));
    const uint8x8_t widths = (codes & ~older) >> kLowBits;
    // Multiplying sums the widths from the left.
    const uint64_t ends = as_word(widths) * kEachByte;
    const uint8x8_t starts = vcreate_u8((ends << 8) + bits_read % 8 * kEachByte);
    const uint8x16x2_t raw = vld1q_u8_x2(in.data() + bits_read / 8);
    bits_read += ends >> 56;
    const uint8x16_t sources = vcombine_u8(
        vld1_u8(reinterpret_cast<const uint8_t*>(
            kDistanceSources[vaddv_u8(older & vcreate_u8(0x8040201008040201))].data())) *
                4 +
            16,
        starts >> 3);
    const uint8x16_t fields = vcombine_u8(widths, -(starts & 7));
    const uint8x16_t lows = vcombine_u8(codes & kLowMask, codes);
#pragma GCC unroll 2
    for (uint32_t half = 0; half < 2; ++half) {
      const auto lanes = [&](uint8x16_t bytes, uint32_t first) {
        return as_lanes(vqtbl1q_u8(bytes, as_bytes(kOnce + first + 4 * half)));
      };
      const uint8x16_t places = vqtbl1q_u8(sources, as_bytes(kInAll) + repeat(8 + 4 * half)) +
                                as_bytes(vdupq_n_u32(0x03020100));
      const uint32x4_t top = vdupq_n_u32(1) << lanes(fields, 0);
      const uint32x4_t bits =
          vshlq_u32(as_lanes(vqtbl2q_u8(raw, places)), vreinterpretq_s32_u32(lanes(fields, 8)));
      known.val[1 + half] = as_bytes(
          vsliq_n_u32(lanes(lows, 0), vbslq_u32(top - 1, bits, top), kLowBits) - kDistanceBias);
    }
    const auto final_distances = [&](unsigned first) {
      return vqtbl3q_u8(known, vqtbl1q_u8(sources, as_bytes(kInAll) + repeat(first)) +
                                   as_bytes(vdupq_n_u32(0x03020100)));
    };
    store(&streams.distances[kInitialDistances + i], final_distances(0));
    known.val[0] = final_distances(4);
    store(&streams.distances[kInitialDistances + i + 4], known.val[0]);
  }
  return bits_read;
}

// Adds `bias` to sixteen length fields, puts the next bytes of `escaped` in place of those that
// escape, and stores them. Returns the rest of `escaped`.
const uint8_t* spread(uint8x16_t fields, unsigned escape, unsigned bias, const uint8_t* escaped,
                      uint8_t* to) {
  const uint8x16_t escapes = vceqq_u8(fields, repeat(escape));
  // Summing lanes of -1 from the left gives the complement of each escape's index.
  uint8x16_t sums = escapes + vextq_u8(repeat(0), escapes, 15);
  sums += vextq_u8(repeat(0), sums, 14);
  sums += vextq_u8(repeat(0), sums, 12);
  sums += vextq_u8(repeat(0), sums, 8);
  store(to, vqtbx1q_u8(fields + repeat(bias), load(escaped), ~(sums & escapes)));
  return escaped - static_cast<int8_t>(sums[15]);
}

void spread_lengths(const Streams& streams, Lengths& lengths) {
  const uint8_t* literal = streams.literal_lengths.data();
  const uint8_t* match = streams.match_lengths.data();
  for (size_t i = 0, count = streams.tokens.count; i < count; i += 16) {
    const uint8x16_t tokens = load(&streams.tokens[i]);
    literal = spread(tokens >> kLiteralShift & kLiteralEscape, kLiteralEscape, 0, literal,
                     &lengths.literal[i]);
    match = spread(tokens & kMatchEscape, kMatchEscape, kMinMatchBytes, match, &lengths.match[i]);
  }
}

template <template <typename> class Opinion>
[[gnu::flatten]] size_t find(MatchState& state, ByteView block, Range subblock,
                             Sequences& sequences) {
  return MatchLoop<MatchSteps, Opinion>(state, block, subblock, sequences).run();
}

[[gnu::flatten]] void split(const Sequences& sequences, Streams& streams, RawFields& raw) {
  split_sequences<make_tokens_wide, encode_distances_wide>(sequences, streams, raw);
}

void count(Streams& streams) {
  count_escapes(streams);
}

[[gnu::flatten]] bool join(Streams& streams, ByteView literals, Lengths& lengths,
                           Progress& progress) {
  return join_streams<decode_distances_wide, spread_lengths>(streams, literals, lengths, progress);
}

}  // namespace

Routines neon_routines() {
  return {find<FirstOpinion>, find<SecondOpinion>, split, count, join};
}

}  // namespace harc::lz

#endif
