#include "core/parity/layout.h"

#include <algorithm>
#include <bit>

#include "core/format/hash.h"

namespace harc::parity {
namespace {

constexpr uint8_t kParityVersion = 1;
constexpr uint32_t kFieldSize = 256;
constexpr size_t kHeadOffset = 32;

uint64_t seal_of(ByteView part, const Head& head, uint64_t offset) {
  return format::checksum(part.first(part.size() - kSealBytes), format::checksum(head, 0) + offset);
}

// As many as keep the share, with 2% to spare. Small files get what a burst takes of them at worst.
uint32_t rows_for(const Shape& shape, uint64_t sectors, uint32_t words) {
  if (words == 1) return static_cast<uint32_t>(std::min<uint64_t>(shape.rows, sectors + 1));
  const uint64_t divisor = uint64_t{50} * shape.columns * words;
  const uint64_t rows = (51 * sectors * shape.rows + (words <= 8 ? divisor - 1 : 0)) / divisor;
  return static_cast<uint32_t>(std::clamp<uint64_t>(rows, 1, shape.rows));
}

}  // namespace

bool Shape::is_valid() const {
  return rows != 0 && rows <= columns + 1 && columns % 2 == 1 && rows + columns <= kFieldSize &&
         words == std::bit_floor(kMaxGroupCards / rows);
}

Shape shape_for(double percent) {
  const uint32_t rows = std::max(1U, static_cast<uint32_t>(kFieldSize * percent / (100 + percent)));
  const auto most =
      static_cast<uint32_t>(std::min<double>(kFieldSize - rows, 100 * rows / percent));
  return {rows, (most - 1) | 1, std::bit_floor(kMaxGroupCards / rows)};
}

size_t Group::page_bytes(size_t page) const {
  return 4 * std::min<uint64_t>(kSumsPerPage, sectors - page * kSumsPerPage) + kSealBytes;
}

uint64_t Group::copy_offset(size_t copy) const {
  return offset + copy * (kHeaderBytes + table_bytes()) + copy * cards() / 2 * kCardBytes;
}

// The last copy has its header last, so that one is found at either end of the file.
uint64_t Group::header_offset(size_t copy) const {
  return copy_offset(copy) + (copy == kCopies - 1 ? table_bytes() : 0);
}

uint64_t Group::page_offset(size_t copy, size_t page) const {
  return copy_offset(copy) + (copy == kCopies - 1 ? 0 : kHeaderBytes) +
         page * (4 * kSumsPerPage + kSealBytes);
}

uint64_t Group::card_offset(size_t card) const {
  return offset + (card < cards_before_middle() ? 1 : 2) * (kHeaderBytes + table_bytes()) +
         card * kCardBytes;
}

Group Layout::group(uint64_t number) const {
  const uint64_t first = number * shape.group_sectors();
  Group group{first, shape.group_sectors(), 0, shape.words, shape.rows};
  group.offset = number * group.end_offset();
  group.covered_end = number + 2 >= groups() ? sectors() : group.end();
  if (number + 1 == groups()) {
    group.sectors = sectors() - first;
    group.words = static_cast<uint32_t>(std::bit_ceil((group.sectors - 1) / shape.columns + 1));
    group.rows = rows_for(shape, group.sectors, group.words);
  }
  return group;
}

void store_header(uint8_t* to, const Header& header) {
  std::ranges::copy(kMarker, to);
  to[8] = kParityVersion;
  to[9] = 0;
  to[10] = static_cast<uint8_t>(header.shape.rows);
  to[11] = static_cast<uint8_t>(header.shape.columns);
  store_le(to + 12, header.shape.words);
  store_le(to + 16, header.position);
  store_le(to + 24, header.bytes);
  std::ranges::copy(header.head, to + kHeadOffset);
  seal({to, kHeaderBytes}, header.head, header.position);
}

std::optional<Header> load_header(ByteView bytes) {
  if (bytes.size() < kHeaderBytes || !std::ranges::equal(bytes.first(kMarker.size()), kMarker))
    return std::nullopt;
  const uint8_t* const from = bytes.data();
  Header header{{from[10], from[11], load_le<uint32_t>(from + 12)},
                load_le<uint64_t>(from + 16),
                load_le<uint64_t>(from + 24)};
  std::copy_n(from + kHeadOffset, header.head.size(), header.head.begin());
  // With this bound on sizes, no offset overflows.
  constexpr uint64_t kMaxBytes = uint64_t{1} << 61;
  if (!is_sealed(bytes.first(kHeaderBytes), header.head, header.position) ||
      from[8] != kParityVersion || from[9] != 0 || !header.shape.is_valid() ||
      header.bytes > kMaxBytes || header.position > kMaxBytes) {
    return std::nullopt;
  }
  return header;
}

uint32_t sector_sum(const uint8_t* sector, uint64_t number) {
  return static_cast<uint32_t>(format::checksum({sector, kSectorBytes}, 0) + number);
}

void seal(MutableBytes part, const Head& head, uint64_t offset) {
  store_le(part.last(kSealBytes).data(), seal_of(part, head, offset));
}

bool is_sealed(ByteView part, const Head& head, uint64_t offset) {
  return load_le<uint64_t>(part.last(kSealBytes).data()) == seal_of(part, head, offset);
}

}  // namespace harc::parity
