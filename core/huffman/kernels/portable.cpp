// The kernel for any CPU. Its bitmap steps handle eight symbols at a time without a branch.
#include "core/huffman/kernels/lane_loops.h"
#include "core/huffman/kernels/package_merge.h"
#include "core/huffman/kernels/plain_loops.h"

namespace harc::huffman {
namespace {

LengthSets group_by_length(const CodeLengths& lengths) {
  LengthSets sets{};
  for (size_t bit = 0; bit < 64; ++bit) {
    for (size_t word = 0; word < sets[0].size(); ++word) {
      sets[lengths[64 * word + bit]][word] |= uint64_t{1} << bit;
    }
  }
  return sets;
}

void translate(const uint8_t* in, size_t count, const uint8_t* table, uint8_t* out) {
  for (size_t done = 0; done < count; done += 8) {
    for (size_t i = 0; i < 8; ++i) out[done + i] = table[in[done + i]];
  }
}

// Eight bytes of the left list beside eight of the right, as little-endian numbers.
using Sides [[gnu::vector_size(16)]] = uint64_t;

// How the bytes of both lists reach the places that one byte of a bitmap gives them. Each moves up
// by 4, then 2, then 1 places, as the bits of its distance say. Distances never fall from one byte
// to the next, so no two collide. A mask marks the bytes that have just arrived.
struct alignas(64) Moves {
  using Mask = std::array<uint64_t, 2>;

  Mask by_four;
  Mask by_two;
  Mask by_one;
  Mask staying;  // already in place before the last move
};

constexpr auto kMoves = [] {
  std::array<Moves, 256> table{};
  for (size_t bits = 0; bits < table.size(); ++bits) {
    Moves& moves = table[bits];
    std::array<size_t, 2> next{};
    for (size_t place = 0; place < 8; ++place) {
      const size_t side = bits >> place & 1;
      const size_t from = next[side]++;
      const size_t distance = place - from;
      const auto byte_at = [](size_t index) { return uint64_t{0xff} << 8 * index; };
      if ((distance & 4) != 0) moves.by_four[side] |= byte_at(from + 4);
      if ((distance & 2) != 0) moves.by_two[side] |= byte_at(from + (distance & 6));
      ((distance & 1) != 0 ? moves.by_one : moves.staying)[side] |= byte_at(place);
    }
  }
  return table;
}();

constexpr auto kOnes = [] {
  std::array<uint8_t, 256> ones{};
  for (unsigned bits = 0; bits < ones.size(); ++bits) {
    ones[bits] = static_cast<uint8_t>(std::popcount(bits));
  }
  return ones;
}();

Sides sides_of(const Moves::Mask& mask) {
  return std::bit_cast<Sides>(mask);
}

// Makes the moves of a merge backwards.
template <bool CloseGaps>
size_t partition(uint8_t* ranks, size_t count, uint8_t threshold, uint8_t* right, uint8_t* bitmap) {
  using Bytes [[gnu::vector_size(16)]] = uint8_t;
  size_t ones = 0;
  for (size_t done = 0; done < count; done += 8) {
    const auto eight = load_le<uint64_t>(ranks + done);
    Sides sides{eight, eight};
    const auto moving = std::bit_cast<Sides>(std::bit_cast<Bytes>(sides) >= threshold);
    const size_t bits = (moving[0] & 0x8040201008040201) * 0x0101010101010101 >> 56;
    *bitmap++ = static_cast<uint8_t>(bits);
    const Moves& moves = kMoves[bits];
    sides = (sides & sides_of(moves.staying)) | (sides & sides_of(moves.by_one)) >> 8;
    const Sides twos = sides & sides_of(moves.by_two);
    sides ^= twos ^ twos >> 16;
    const Sides fours = sides & sides_of(moves.by_four);
    sides ^= fours ^ fours >> 32;
    if constexpr (CloseGaps) store_le<uint64_t>(ranks + done - ones, sides[0]);
    store_le<uint64_t>(right + ones, sides[1]);
    ones += kOnes[bits];
  }
  return ones;
}

void pack(const uint8_t* ranks, size_t count, uint8_t first, unsigned bits, uint8_t* out) {
  for (size_t done = 0; done < count; done += 8, out += bits) {
    // Close the gaps within pairs, then within fours, then between those.
    uint64_t word = load_le<uint64_t>(ranks + done) - uint64_t{first} * 0x0101010101010101;
    word = (word & 0x00ff00ff00ff00ff) | (word & 0xff00ff00ff00ff00) >> (8 - bits);
    word = (word & 0x0000ffff0000ffff) | (word & 0xffff0000ffff0000) >> (16 - 2 * bits);
    store_le(out, (word & 0xffffffff) | word >> 32 << (4 * bits));
  }
}

template <bool LeftIsList>
void merge(const uint8_t* bitmap, size_t count, const uint8_t* left, const uint8_t* right,
           uint8_t* out) {
  const uint64_t symbol = LeftIsList ? 0 : uint64_t{*left} * 0x0101010101010101;
  size_t ones = 0;
  for (size_t done = 0; done < count; done += 8) {
    const size_t bits = *bitmap++;
    const Moves& moves = kMoves[bits];
    Sides sides{LeftIsList ? load_le<uint64_t>(left + done - ones) : symbol,
                load_le<uint64_t>(right + ones)};
    sides ^= (sides ^ sides << 32) & sides_of(moves.by_four);
    sides ^= (sides ^ sides << 16) & sides_of(moves.by_two);
    sides = (sides & sides_of(moves.staying)) | (sides << 8 & sides_of(moves.by_one));
    store_le<uint64_t>(out + done, (sides | __builtin_shufflevector(sides, sides, 1, 0))[0]);
    ones += kOnes[bits];
  }
}

void unpack(const uint8_t* in, size_t count, unsigned bits, const uint8_t* symbols, uint8_t* out) {
  if (bits == 0) {
    std::memset(out, symbols[0], count);
    return;
  }
  const uint64_t mask = (uint64_t{1} << bits) - 1;
  for (size_t done = 0; done < count; done += 8, in += bits) {
    auto word = load_le<uint64_t>(in);
    for (size_t i = 0; i < 8; ++i, word >>= bits) out[done + i] = symbols[word & mask];
  }
}

}  // namespace

const Routines portable_routines{
    .count = plain::count,
    .sum_counts = plain::sum_counts,
    .coded_bits = plain::coded_bits,
    .choose_preset = plain::choose_preset<plain::coded_bits>,
    .optimal_lengths = PackageMerge<int32_t, 4>::optimal_lengths,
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
    .count_ones = plain::count_ones,
    .merge = merge<true>,
    .merge_symbol = merge<false>,
    .unpack = unpack,
};

}  // namespace harc::huffman
