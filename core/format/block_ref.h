// Where a block lies.
#pragma once

#include <compare>
#include <cstdint>

namespace harc::format {

// The address of a block: which archive, and where in it. A page that is still being put together
// has no place yet, and counts its own blocks from 0.
struct BlockRef {
  uint32_t base = 0;    // 0 for the row's own archive, otherwise a base's number, from 1.
  uint64_t offset = 0;  // From the start of that archive.
  uint32_t stored_bytes = 0;
  uint32_t shared_bytes = 0;  // The original size of a block that pieces share, otherwise 0.

  auto operator<=>(const BlockRef&) const = default;
};

}  // namespace harc::format
