// harc's order-0 Huffman coder, on buffers of any size. Thread-safe.
#pragma once

#include <string>
#include <string_view>

#include "harc/result.h"

namespace harc {
inline namespace v1 {

// The result holds its own size and checksums. Bytes that do not compress are stored, at a cost of
// about a dozen bytes for each MiB.
HARC_PUBLIC std::string huffman_encode(std::string_view bytes);

// Throws Failure (damaged) unless `encoded` is exactly what huffman_encode returned.
HARC_PUBLIC std::string huffman_decode(std::string_view encoded);

}  // namespace v1
}  // namespace harc
