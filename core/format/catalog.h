// A catalog is an archive's pages with digests in place of the blocks. It has a marker of its own
// and no records, so that no version of harc takes it for a backup. Nothing is stored twice, since
// a damaged catalog is made again and never mended.
#pragma once

#include <array>

#include "core/format/summary.h"

namespace harc::format {

// At both ends.
inline constexpr std::array<uint8_t, 8> kCatalogMarker{0x89, 'H', 'C', 'A', 'T', '\r', '\n', 0x1A};

// In the order in which they stand. Digests and pages alternate.
enum class FrameType : uint8_t { origin = 1, digests = 2, page = 3, summary = 4 };

inline constexpr size_t kFrameHeadBytes = 5;
inline constexpr size_t kFrameChecksumBytes = 8;

// Each frame's checksum is the next one's seed, so none can be moved, dropped or replaced.
class FrameChain {
 public:
  void append(FrameType type, ByteView body, Buffer& out);
  // Whether the whole `frame` is sound, and the next of the chain.
  bool accept(ByteView frame);

 private:
  uint64_t checksum_ = 0;
};

// The size of the frame that starts with `head`, or nothing if it is past the limit.
std::optional<size_t> frame_bytes(ByteView head);
inline ByteView frame_body(ByteView frame) {
  return frame.subspan(kFrameHeadBytes, frame.size() - kFrameHeadBytes - kFrameChecksumBytes);
}

struct CatalogSummary {
  uint64_t archive_bytes = 0;
  std::string archive_name;  // For an increment to record as its base's.
  bool is_encrypted = false;
  Summary summary;
};

// The decoders throw Error::Kind::invalid.
Buffer encode_catalog_summary(const CatalogSummary& summary);
CatalogSummary decode_catalog_summary(ByteView body);

// `stored_page` is the parcel of a page whose own blocks count from `data_offset`, and `digests`
// has an item for each of its data extents.
Buffer encode_catalog_page(uint64_t data_offset, ByteView stored_page,
                           const std::vector<DigestsRef>& digests);

class BlockDecoder;
// Its blocks have their addresses in the archive, and its extents their digests.
Page decode_catalog_page(ByteView body, BlockDecoder& decoder);

}  // namespace harc::format
