// The working memory that the stages hand to one another. It is sized for the worst case and never
// cleared, so the system maps only the pages that real blocks reach.
#pragma once

#include <algorithm>
#include <array>

#include "core/lz/format.h"

namespace harc::lz {

// Room for kCapacity items, and for a kernel to run a few vectors past the last.
template <typename T, size_t kCapacity>
struct alignas(64) Padded : std::array<T, kCapacity + kSlackBytes> {};

template <typename T, size_t kCapacity>
struct List : Padded<T, kCapacity> {
  size_t count;

  void append(std::span<const T> more) {
    std::copy(more.begin(), more.end(), this->data() + count);
    count += more.size();
  }
  std::span<T> items() { return {this->data(), count}; }
  std::span<const T> items() const { return {this->data(), count}; }
};

// A sub-block on the inner side of the Huffman coder.
struct Streams {
  List<uint8_t, kMaxSequences> tokens;
  List<uint8_t, kMaxSequences> literal_lengths;  // of the tokens that escape
  List<uint8_t, kMaxSequences> match_lengths;    // likewise
  List<uint8_t, kMaxSequences> distance_codes;
  // The initial distances, then one for each distance code.
  Padded<uint32_t, kMaxSequences> distances;
};

// The matcher works through a block in strips of this many positions. Longer ones spread the cost
// of starting a strip; shorter ones leave more of the first-level cache to the table.
inline constexpr size_t kStripBytes = 1024;
inline constexpr unsigned kMaxTableBits = 15;

// How the positions of one block are hashed.
struct HashShape {
  unsigned table_bits;
  unsigned key_bytes;  // 4 to 8
};

// What only the high level uses: the last position of each key of 8 and of 16 bytes.
struct LongKeys {
  static constexpr unsigned kMaxTableBits = 16;

  unsigned table_bits;
  size_t next_start;  // no key from here on has been entered
  std::array<uint32_t, size_t{1} << kMaxTableBits> of_medium;
  std::array<uint32_t, size_t{1} << kMaxTableBits> of_long;
};

struct MatchState {
  HashShape shape;
  bool is_repetitive;  // whether the last stretch had few and long matches
  Padded<uint32_t, size_t{1} << kMaxTableBits> table;

  // For each position of the strip that is being entered in the table:
  Padded<uint32_t, kStripBytes> slots;     // where it goes,
  Padded<uint32_t, kStripBytes> entries;   // what is put there,
  Padded<uint32_t, kStripBytes> replaced;  // and what was there before.

  // For each position of the strip that is being parsed:
  Padded<uint8_t, kStripBytes / 8> hits;     // a bit that says whether it has a candidate,
  Padded<uint32_t, kStripBytes> candidates;  // and how far back that lies.

  LongKeys long_keys;
};

// A sub-block as the matcher leaves it. A sequence is some literals and then a match.
struct Sequences {
  size_t count;
  Padded<uint32_t, kMaxSequences> literal_lengths;
  Padded<uint32_t, kMaxSequences> match_lengths;
  Padded<uint32_t, kMaxSequences> distances;
  List<uint8_t, kMaxBlockBytes> literals;  // without those after the last match
};

// The parts of a sub-block that bypass the Huffman coder.
struct RawFields {
  List<uint8_t, 3 * kMaxSequences> distance_bits;
  List<uint8_t, kMaxBlockBytes / kLongLength * kMaxNumberBytes> long_lengths;
};

// Every sequence's lengths, up to kLongLength, so that the copy loop need not branch on escapes.
struct Lengths {
  Padded<uint8_t, kMaxSequences> literal;
  Padded<uint8_t, kMaxSequences> match;
};

}  // namespace harc::lz
