// The inner loops of the coder, which each kernel supplies. All kernels give the same results.
// A routine may touch kVectorBytes past the end of each list or bitmap, and a merge may read as far
// before its lists.
#pragma once

#include "core/base/kernel.h"
#include "core/huffman/bit_io.h"
#include "core/huffman/code.h"
#include "core/huffman/estimate.h"
#include "core/huffman/lanes.h"

// Marks plain C++ that is compiled again inside each kernel, with that kernel's instructions.
#define HARC_INLINE [[gnu::always_inline]] inline

namespace harc::huffman {

class Preset;

// The first of the presets under which the words take the fewest bits.
struct PresetChoice {
  // Has no branch, since the winner is unpredictable.
  HARC_INLINE void consider(size_t other_index, size_t other_bits) {
    index = other_bits < bits ? other_index : index;
    bits = other_bits < bits ? other_bits : bits;
  }

  size_t index = 0;
  size_t bits = kImpossibleBits;
};

struct Routines {
  // Choosing a code. The counts add up to at most kMaxBlockBytes.
  Counts (*count)(ByteView in);
  CountSums (*sum_counts)(const Counts& counts);
  // The bits that the words take, or kImpossibleBits if a symbol that occurs has none.
  size_t (*coded_bits)(const Counts& counts, const CodeLengths& lengths);
  PresetChoice (*choose_preset)(const Counts& counts, std::span<const Preset> presets);
  CodeLengths (*optimal_lengths)(const Counts& counts);
  LengthSets (*group_by_length)(const CodeLengths& lengths);
  Code (*sort_symbols)(const LengthSets& sets);

  // Descriptions: one bit for each member of `set`, from the highest down; 1 if it is in `subset`.
  void (*write_subset)(const SymbolSet& set, const SymbolSet& subset, BitWriter& out);
  SymbolSet (*read_subset)(const SymbolSet& set, BitReader& in);

  // The lane layout, whole. Nothing may be put after write_lanes.
  void (*write_lanes)(const WordTable& table, ByteView in, BitWriter& out);
  LookupTable (*make_lookup_table)(const Code& complete_code);
  bool (*read_lanes)(const LookupTable& table, BitReader& in, MutableBytes out);

  // The steps of the bitmap layout; `count` is never 0.
  void (*translate)(const uint8_t* in, size_t count, const uint8_t* table, uint8_t* out);
  // Moves the ranks from `threshold` up to `right`, closes the gaps, and sets their bits in
  // `bitmap`. Returns how many moved. A vector of lower ranks must follow the list.
  using Partition = size_t(uint8_t* ranks, size_t count, uint8_t threshold, uint8_t* right,
                           uint8_t* bitmap);
  Partition* partition;
  Partition* partition_right;  // may leave the gaps
  // Stores each rank less `first` in `bits` bits, 1 or more. A vector of `first` must follow.
  void (*pack)(const uint8_t* ranks, size_t count, uint8_t first, unsigned bits, uint8_t* out);
  size_t (*count_ones)(const uint8_t* bitmap, size_t count);
  // Takes the next byte of `left` for each 0 bit, and of `right` for each 1 bit.
  using Merge = void(const uint8_t* bitmap, size_t count, const uint8_t* left, const uint8_t* right,
                     uint8_t* out);
  Merge* merge;
  Merge* merge_symbol;  // `left` is one byte, taken again and again
  // Looks up indices of `bits` bits, 0 or more, in `symbols`.
  void (*unpack)(const uint8_t* in, size_t count, unsigned bits, const uint8_t* symbols,
                 uint8_t* out);
};

// The CPU must support `kernel`.
const Routines& routines_for(Kernel kernel);

extern const Routines portable_routines;
#if defined(__x86_64__)
extern const Routines avx2_routines;
extern const Routines avx512_routines;
#elif defined(__aarch64__)
extern const Routines neon_routines;
#endif

}  // namespace harc::huffman
