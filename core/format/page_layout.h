// What the page encoder and decoder agree on: the flags, and the values that carry over.
#pragma once

#include "core/format/entry.h"

namespace harc::format {

// The frequent flags come first, so most rows spend one byte on them.
enum RowFlag : uint32_t {
  kNewKind = 1U << 0,
  kNewMtime = 1U << 1,
  kStamped = 1U << 2,
  kNewOwner = 1U << 3,
  kHasAttributes = 1U << 4,
  kLeadsGroup = 1U << 5,
  kHasLeader = 1U << 6,
  kHasStatus = 1U << 7,
  kHasStart = 1U << 8,
  kContinues = 1U << 9,
  kHasExtension = 1U << 10,
  kAllRowFlags = (1U << 11) - 1,
};

enum ExtentTag : uint8_t {
  kHole = 0,
  kLost = 1,
  kHere = 2,
  kInBase = 3,
  kPlaceMask = 3,
  kHasGaps = 1U << 2,
  kShared = 1U << 3,
  kSameBlock = 1U << 4,
  kHasParts = 1U << 5,
  kAllExtentBits = (1U << 6) - 1,
};

inline constexpr unsigned kModeBits = 12;
inline constexpr uint32_t kNanosecondsPerSecond = 1'000'000'000;

// Kept twice, since an increment's pieces alternate between its own blocks and its bases'.
struct PlaceContext {
  uint64_t end = 0;              // Of the last block that was named.
  BlockRef shared;               // The last shared block,
  uint64_t shared_position = 0;  // and where the last piece ended in it.
};

// Starts as zeros on each page.
struct PageContext {
  uint32_t kind = 0;  // The type above the mode.
  uint32_t uid = 0;
  uint32_t gid = 0;
  Time mtime;
  Stamp stamp;
  PlaceContext here;
  PlaceContext in_base;
};

inline uint64_t pieces_in(uint64_t bytes) {
  return (bytes + kPieceBytes - 1) / kPieceBytes;
}

}  // namespace harc::format
