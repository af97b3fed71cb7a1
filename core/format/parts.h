// A piece in parts: stretches of blocks in bases, between the bytes of the extent's own block.
// Parts name blocks, never other parts, so a piece is one step from its bytes on any night.
#pragma once

#include <string_view>
#include <vector>

#include "core/base/bytes.h"
#include "core/format/block_ref.h"

namespace harc::format {

class WireReader;
class WireWriter;

inline constexpr std::string_view kPartsFeature = "parts";

inline constexpr size_t kMaxPieceParts = 2048;
inline constexpr size_t kMaxPieceBlocks = 128;
// The original sizes of those blocks: what must be decoded for one piece.
inline constexpr size_t kMaxPieceBlockBytes = size_t{8} << 20;
inline constexpr size_t kMaxPageParts = size_t{1} << 17;

// A block in a base, with all that is needed to decode it.
struct PartBlock {
  BlockRef address;
  uint32_t original_bytes = 0;
  // The low half of the hash of a piece that the block was written for. It finds the block again
  // in a salvaged base.
  uint64_t key = 0;

  auto operator<=>(const PartBlock&) const = default;
};

struct Part {
  // From 1, in Parts::blocks. With 0, the part is the next of the extent's own bytes.
  uint32_t block = 0;
  uint32_t offset = 0;  // In that block's original bytes, or in the extent's own.
  uint32_t length = 0;

  bool operator==(const Part&) const = default;
};

// Joined, the parts are the piece's kept bytes. Each block is used, the extent's own too.
struct Parts {
  std::vector<PartBlock> blocks;
  std::vector<Part> list;

  bool operator==(const Parts&) const = default;
  bool any() const { return !list.empty(); }
  size_t bytes() const;
  size_t own_bytes() const;
};

void put_parts(const Parts& parts, WireWriter& out);
// Checks every rule and limit of one piece. Throws Error::Kind::invalid.
Parts take_parts(WireReader& in, size_t kept_bytes);

}  // namespace harc::format
