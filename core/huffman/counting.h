// Counts how often each byte value occurs.
#pragma once

#include <array>
#include <cstdint>

#include "core/base/bytes.h"
#include "core/base/kernel.h"

namespace harc::huffman {

inline constexpr size_t kSymbolCount = 256;

using Counts = std::array<uint32_t, kSymbolCount>;

// `in` holds at most kMaxBlockBytes, and kSlackBytes past its end may be read.
Counts count_bytes(Kernel kernel, ByteView in);

}  // namespace harc::huffman
