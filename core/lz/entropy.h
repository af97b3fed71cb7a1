// A quick guess at what the Huffman coder would make of some bytes, from a sample of them.
#pragma once

#include "core/base/bytes.h"

namespace harc::lz {

// Roughly the order-0 entropy of `bytes`, in bytes. The same on every machine.
size_t estimate_entropy_bytes(ByteView bytes);

}  // namespace harc::lz
