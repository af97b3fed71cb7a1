// An archive is a chain of records. Each opens with a marker that no body contains, and states
// where it belongs, so the chain can be picked up again after any damage.
#pragma once

#include <array>
#include <optional>

#include "core/format/hash.h"

namespace harc::format {

inline constexpr std::array<uint8_t, 8> kMarker{0x89, 'H', 'A', 'R', 'C', '\r', '\n', 0x1A};
inline constexpr size_t kHeaderBytes = 56;

// In the order in which they stand. Leaves and branches alternate.
enum class RecordType : uint8_t {
  start = 1,
  origin = 2,
  segment = 3,  // The argument is the stored size of the page that opens the body.
  index = 4,    // Repeats the origin. The argument is the number of segments.
  leaf = 5,     // The argument is the offset of the segment whose page this repeats.
  branch = 6,
  summary = 7,
  end = 8,  // The argument is the offset of the summary.
  // Outside that order: stops older readers before the first page with parts, where the start
  // record came too early to name that feature.
  parts_follow = 9,
  padding = 128,  // Skippable, and read like any type that is not known.
};

struct RecordHeader {
  RecordType type{};
  bool skippable = false;
  Hash128 identity;
  uint64_t offset = 0;
  uint64_t argument = 0;
  uint32_t body_bytes = 0;

  uint64_t end_offset() const { return offset + kHeaderBytes + body_bytes; }
  bool is_known() const { return type >= RecordType::start && type <= RecordType::end; }
  // The body less any file data: a parcel.
  size_t metadata_bytes() const { return type == RecordType::segment ? argument : body_bytes; }

  // Each of these is stored twice, in records of two types.
  bool holds_summary() const { return type == RecordType::start || type == RecordType::summary; }
  bool holds_origin() const { return type == RecordType::origin || type == RecordType::index; }
  bool holds_page() const { return type == RecordType::segment || type == RecordType::leaf; }
  // Of the segment whose page this holds.
  uint64_t segment_offset() const { return type == RecordType::leaf ? argument : offset; }
};

void store_header(uint8_t* to, const RecordHeader& header);

// Nothing if `bytes` do not open with an intact header. Throws for an intact one that this
// version cannot honour.
std::optional<RecordHeader> load_header(ByteView bytes);

// The position of the first whole marker, or the size of `bytes`.
size_t find_marker(ByteView bytes);

}  // namespace harc::format
