// Every limit of the format, named once. Writers stay within them and readers refuse what is
// beyond, so no declared size is trusted with memory or time.
#pragma once

#include <cstdint>

#include "core/base/bytes.h"

namespace harc::format {

inline constexpr uint8_t kVersion = 1;

// Files are cut, hashed and coded at multiples of this.
inline constexpr uint64_t kPieceBytes = kMaxBlockBytes;
// Holes inside a piece are recorded in units of this.
inline constexpr size_t kGapBytes = 4096;

inline constexpr uint64_t kMaxFileBytes = INT64_MAX;
inline constexpr size_t kMaxBodyBytes = size_t{16} << 20;
inline constexpr size_t kMaxParcelBytes = size_t{8} << 20;
inline constexpr size_t kMaxParcelBlocks = 16;

inline constexpr size_t kMaxPageRows = 4096;
inline constexpr size_t kMaxPageExtents = 16384;
inline constexpr size_t kMaxPageAttributes = 65536;
inline constexpr size_t kMaxPageOwners = 65536;
inline constexpr size_t kMaxPagePathBytes = size_t{8} << 20;

inline constexpr size_t kMaxPathBytes = size_t{1} << 20;
inline constexpr size_t kMaxNameBytes = 4096;
inline constexpr size_t kMaxDepth = 32768;
inline constexpr size_t kMaxTargetBytes = 65536;
inline constexpr size_t kMaxNoteBytes = 1024;

inline constexpr size_t kMaxAttributeNameBytes = 255;
inline constexpr size_t kMaxAttributeValueBytes = 65536;
inline constexpr size_t kMaxEntryAttributeBytes = size_t{4} << 20;

inline constexpr size_t kMaxBranchChildren = 128;
inline constexpr size_t kMaxIndexLevels = 40;
inline constexpr size_t kMaxBases = 65535;
inline constexpr size_t kMaxStops = size_t{1} << 18;
inline constexpr size_t kMaxOriginItems = size_t{1} << 18;

}  // namespace harc::format
