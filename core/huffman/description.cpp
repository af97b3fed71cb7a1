#include "core/huffman/description.h"

#include <bit>

#include "core/huffman/kernels/routines.h"

namespace harc::huffman {
namespace {

// A class is a code length, or the lack of a word, which sorts as the longest of all.
constexpr unsigned kClassCount = kMaxCodeBits + 1;

// The classes in use, each as its index in LengthSets.
struct Classes {
  explicit Classes(unsigned mask) {
    for (unsigned i = 1; i <= kClassCount; ++i) {
      lengths[count] = static_cast<uint8_t>(i % kClassCount);
      count += mask >> (kClassCount - i) & 1;
    }
  }

  std::array<uint8_t, kClassCount> lengths{};
  unsigned count = 0;
};

// The width of the field that says where `classes` classes are split.
unsigned split_bits(unsigned classes) {
  return static_cast<unsigned>(std::bit_width(classes - 2));
}

constexpr uint64_t kLowBits = 0x0101010101010101;
constexpr uint64_t kLowSevenBits = kLowBits * 0x7f;

// Bit 0 of each byte tells whether that byte of `word` is not zero.
uint64_t flag_nonzero_bytes(uint64_t word) {
  return (((word & kLowSevenBits) + kLowSevenBits) | word) >> 7 & kLowBits;
}

// Symbols are covered in groups of eight, so that unused ranges cost next to nothing.
// A quarter of the symbols has a bit for each group, or one for all. Returns the number of symbols
// covered.
unsigned write_covered(const SymbolSet& wordless, SymbolSet& covered, BitWriter& out) {
  unsigned count = 0;
  for (size_t quarter = 0; quarter < covered.size(); ++quarter) {
    const uint64_t flags = flag_nonzero_bytes(~wordless[quarter]);
    const uint64_t groups = flags * 0x0102040810204080 >> 56;
    const bool mixed = groups != 0 && groups != 0xff;
    out.put(mixed ? 0x100 | groups : groups & 1, mixed ? 9 : 2);
    covered[quarter] = flags * 0xff;
    count += 8 * static_cast<unsigned>(flags * kLowBits >> 56);
  }
  return count;
}

SymbolSet read_covered(BitReader& in) {
  SymbolSet covered;
  for (uint64_t& quarter : covered) {
    const bool mixed = in.get(1) != 0;
    const uint64_t groups = in.get(mixed ? 8 : 1) * (mixed ? 1 : 0xff);
    quarter = flag_nonzero_bytes(groups * kLowBits & 0x8040201008040201) * 0xff;
  }
  return covered;
}

SymbolSet without(SymbolSet set, const SymbolSet& removed) {
  for (size_t i = 0; i < set.size(); ++i) set[i] &= ~removed[i];
  return set;
}

struct SplitWriter {
  // Describes `set`, which holds the symbols of the classes from `first` up to `end`.
  void write(const SymbolSet& set, unsigned first, unsigned end) {
    if (end - first < 2) return;
    // Take the split that comes closest to halving the symbols.
    unsigned split = first + 1;
    for (unsigned i = first + 1; i + 1 < end; ++i) {
      split += before[i] + before[i + 1] < before[first] + before[end] ? 1 : 0;
    }
    out.put(split - first - 1, split_bits(end - first));
    const SymbolSet shorter = without(set, from[split]);
    const SymbolSet longer = without(set, shorter);
    routines.write_subset(set, longer, out);
    write(shorter, first, split);
    write(longer, split, end);
  }

  const Routines& routines;
  BitWriter& out;
  std::array<unsigned, kClassCount + 1> before;  // how many symbols the earlier classes have
  std::array<SymbolSet, kClassCount> from;       // the symbols of this class and the later ones
};

struct SplitReader {
  bool read(const SymbolSet& set, unsigned first, unsigned end) {
    if (end - first == 1) {
      sets[classes.lengths[first]] = set;
      return true;
    }
    const unsigned split = first + 1 + in.get(split_bits(end - first));
    const SymbolSet longer = routines.read_subset(set, in);
    if (split >= end || in.overrun()) return false;
    return read(without(set, longer), first, split) && read(longer, split, end);
  }

  const Routines& routines;
  BitReader& in;
  const Classes& classes;
  LengthSets& sets;
};

}  // namespace

void write_description(const Routines& routines, const LengthSets& sets, const Code& code,
                       BitWriter& out) {
  SymbolSet covered;
  const unsigned covered_count = write_covered(sets[0], covered, out);
  unsigned mask = covered_count > code.size() ? 1 : 0;
  for (unsigned length = 1; length <= kMaxCodeBits; ++length) {
    mask |= (code.count(length) != 0 ? 1U : 0U) << (kClassCount - length);
  }
  out.put(mask, kClassCount);

  const Classes classes(mask);
  SplitWriter writer{routines, out};
  SymbolSet rest = covered;
  for (unsigned i = 0; i < classes.count; ++i) {
    const unsigned length = classes.lengths[i];
    writer.before[i] = length != 0 ? code.starts[length] : code.size();
    writer.from[i] = rest;
    rest = without(rest, sets[length]);
  }
  writer.before[classes.count] = covered_count;
  writer.write(covered, 0, classes.count);
}

bool read_description(const Routines& routines, BitReader& in, Code& code) {
  const SymbolSet covered = read_covered(in);
  const Classes classes(in.get(kClassCount));
  if (classes.count == 0 || in.overrun()) return false;
  LengthSets sets{};
  if (!SplitReader{routines, in, classes, sets}.read(covered, 0, classes.count)) return false;
  code = routines.sort_symbols(sets);
  return code.complete();
}

}  // namespace harc::huffman
