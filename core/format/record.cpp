#include "core/format/record.h"

#include <fmt/format.h>

#include "core/format/limits.h"
#include "core/format/wire.h"

namespace harc::format {
namespace {

enum Position : size_t {
  kVersionAt = 8,
  kTypeAt = 9,
  kFlagsAt = 10,
  kBodyBytesAt = 12,
  kIdentityAt = 16,
  kOffsetAt = 32,
  kArgumentAt = 40,
  kChecksumAt = 48,
};

constexpr uint16_t kSkippable = 1;

bool is_marker(const uint8_t* at) {
  return std::memcmp(at, kMarker.data(), kMarker.size()) == 0;
}

constexpr size_t kStride = 128;

// Tests the marker's first and last byte at kStride places, which clears nearly every stride. Every
// stored byte passes through here, and g++ makes poor vector code of a plain loop.
bool may_start_marker(const uint8_t* at) {
  using Lanes [[gnu::vector_size(16)]] = uint8_t;
  Lanes found{};
  for (size_t i = 0; i < kStride; i += sizeof(Lanes)) {
    Lanes firsts;
    Lanes lasts;
    std::memcpy(&firsts, at + i, sizeof(Lanes));
    std::memcpy(&lasts, at + i + kMarker.size() - 1, sizeof(Lanes));
    found |= std::bit_cast<Lanes>((firsts == kMarker.front()) & (lasts == kMarker.back()));
  }
  const auto halves = std::bit_cast<std::array<uint64_t, 2>>(found);
  return (halves[0] | halves[1]) != 0;
}

[[noreturn]] void throw_newer(const std::string& what) {
  throw Error(Error::Kind::failed, "the archive " + what + "; it needs a newer harc");
}

}  // namespace

void store_header(uint8_t* to, const RecordHeader& header) {
  std::ranges::copy(kMarker, to);
  to[kVersionAt] = kVersion;
  to[kTypeAt] = static_cast<uint8_t>(header.type);
  store_le<uint16_t>(to + kFlagsAt, header.skippable ? kSkippable : 0);
  store_hash(to + kIdentityAt, header.identity);
  store_le(to + kOffsetAt, header.offset);
  store_le(to + kArgumentAt, header.argument);
  store_le(to + kBodyBytesAt, header.body_bytes);
  store_le(to + kChecksumAt, checksum({to, kChecksumAt}, 0));
}

std::optional<RecordHeader> load_header(ByteView bytes) {
  const uint8_t* from = bytes.data();
  if (bytes.size() < kHeaderBytes || !is_marker(from) ||
      load_le<uint64_t>(from + kChecksumAt) != checksum({from, kChecksumAt}, 0)) {
    return std::nullopt;
  }
  if (from[kVersionAt] != kVersion) {
    throw_newer(fmt::format("has format version {}", from[kVersionAt]));
  }
  const auto flags = load_le<uint16_t>(from + kFlagsAt);
  const RecordHeader header{.type = static_cast<RecordType>(from[kTypeAt]),
                            .skippable = (flags & kSkippable) != 0,
                            .identity = load_hash(from + kIdentityAt),
                            .offset = load_le<uint64_t>(from + kOffsetAt),
                            .argument = load_le<uint64_t>(from + kArgumentAt),
                            .body_bytes = load_le<uint32_t>(from + kBodyBytesAt)};
  if ((flags & ~kSkippable) != 0) throw_newer(fmt::format("uses record flags {:#x}", flags));
  if (!header.is_known() && !header.skippable && header.type != RecordType::parts_follow) {
    throw_newer(fmt::format("has a required record of type {}", from[kTypeAt]));
  }
  if (header.body_bytes > kMaxBodyBytes) throw_invalid("a record is past the limit of 16 MiB");
  if (header.offset > kMaxFileBytes) throw_invalid("a record's offset is out of range");
  if (header.type == RecordType::segment && header.argument > header.body_bytes) {
    throw_invalid("a page is larger than its segment");
  }
  return header;
}

size_t find_marker(ByteView bytes) {
  if (bytes.size() < kMarker.size()) return bytes.size();
  const size_t starts = bytes.size() - kMarker.size() + 1;
  for (size_t first = 0; first < starts; first += kStride) {
    const uint8_t* at = bytes.data() + first;
    const size_t count = std::min(kStride, starts - first);
    if (count == kStride && !may_start_marker(at)) continue;
    for (size_t i = 0; i < count; ++i) {
      if (is_marker(at + i)) return first + i;
    }
  }
  return bytes.size();
}

}  // namespace harc::format
