// Cuts bytes at points that the content chooses, so that the same content is cut the same way
// wherever it lies. A chunk ends where a hash of the eight bytes before is smallest, within a
// window of allowed lengths. Unlike waiting for a hash to meet a condition, that bounds each
// chunk's size from both sides whatever the data, and no position depends on another, so it runs on
// vectors.
#pragma once

#include "core/base/bytes.h"

namespace harc::delta {

// Both are multiples of 16.
struct ChunkSizes {
  size_t min = 0;
  size_t max = 0;  // No chunk reaches it.
};

// Where the old bytes are at hand, chunks only have to find a match, which is then extended.
inline constexpr ChunkSizes kFineChunks{128, 640};
// A catalog spends 34 bytes on a chunk, so this minimum keeps it under 1% of any content. Catalogs
// state their chunks' sizes, so another way to cut would cost matches and nothing else.
inline constexpr ChunkSizes kCatalogChunks{3584, 9216};

// The length of the first chunk of `bytes`. What is too short to choose in is one chunk.
size_t first_chunk_length(ByteView bytes, ChunkSizes sizes);

}  // namespace harc::delta
