// Where everything lies in a parity file. All of it follows from the code's shape and the size of
// the protected file; docs/format-parity.md has the rules.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "core/base/bytes.h"

namespace harc::parity {

inline constexpr size_t kSectorBytes = 4096;
// Every part of a parity file ends in a checksum of this size, which is seeded with its place.
inline constexpr size_t kSealBytes = 8;
inline constexpr size_t kCardBytes = kSectorBytes + kSealBytes;
inline constexpr size_t kSumsPerPage = 1024;
inline constexpr size_t kHeaderBytes = 168;
// Of each group's header and table.
inline constexpr size_t kCopies = 3;
// A group's parity takes at most this many sectors, which bounds the memory for writing and
// mending.
inline constexpr uint32_t kMaxGroupCards = 12288;

// Sector i lies in code word i mod `words`, at column i mod `columns`. The first is a power of two
// and the second odd, so no two sectors of a group have both in common, even with fewer words.
struct Shape {
  uint32_t rows = 0;  // Parity sectors in a word.
  uint32_t columns = 0;
  uint32_t words = 0;

  bool is_valid() const;
  uint64_t group_sectors() const { return uint64_t{columns} * words; }
  double percent() const { return 100.0 * rows / columns; }
};

// For more than 0, and at most 100.
Shape shape_for(double percent);

inline uint64_t sectors_in(uint64_t bytes) {
  return bytes / kSectorBytes + (bytes % kSectorBytes != 0 ? 1 : 0);
}

// A stretch of sectors with its own parity. The last is usually short, and has fewer words and
// rows.
struct Group {
  uint64_t first = 0;
  uint64_t sectors = 0;
  // Where the sectors that its parity includes end. The last group but one includes the last too,
  // whose own parity is too small for a long burst.
  uint64_t covered_end = 0;
  uint32_t words = 0;
  uint32_t rows = 0;
  uint64_t offset = 0;  // In the parity file.

  uint64_t end() const { return first + sectors; }
  size_t cards() const { return size_t{rows} * words; }
  size_t pages() const { return (sectors + kSumsPerPage - 1) / kSumsPerPage; }
  size_t page_bytes(size_t page) const;

  uint64_t header_offset(size_t copy) const;
  uint64_t page_offset(size_t copy, size_t page) const;
  // Cards are numbered row by row, so that damage to neighbours falls on different words.
  uint64_t card_offset(size_t card) const;
  size_t cards_before_middle() const { return cards() / 2; }
  uint64_t end_offset() const { return header_offset(kCopies - 1) + kHeaderBytes; }

 private:
  uint64_t table_bytes() const { return 4 * sectors + kSealBytes * pages(); }
  uint64_t copy_offset(size_t copy) const;
};

struct Layout {
  Shape shape;
  uint64_t bytes = 0;  // Of the protected file; at least 1.

  uint64_t sectors() const { return sectors_in(bytes); }
  uint64_t groups() const { return (sectors() - 1) / shape.group_sectors() + 1; }
  Group group(uint64_t number) const;
  uint64_t parity_bytes() const { return group(groups() - 1).end_offset(); }
};

// The protected file's first bytes, padded with zeros. They tell whose parity this is.
using Head = std::array<uint8_t, 128>;

struct Header {
  Shape shape;
  uint64_t position = 0;  // Its own.
  uint64_t bytes =
      0;  // Of the protected file. 0 before the last two groups, when it was not known.
  Head head{};
};

inline constexpr std::array<uint8_t, 8> kMarker{0x89, 'H', 'P', 'A', 'R', '\r', '\n', 0x1A};

void store_header(uint8_t* to, const Header& header);
// Nothing unless `bytes` start with an intact header that this version understands.
std::optional<Header> load_header(ByteView bytes);

// `sector` is whole, or padded with zeros.
uint32_t sector_sum(const uint8_t* sector, uint64_t number);

// `part` includes the room for its checksum.
void seal(MutableBytes part, const Head& head, uint64_t offset);
bool is_sealed(ByteView part, const Head& head, uint64_t offset);

}  // namespace harc::parity
