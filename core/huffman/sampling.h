// A quick guess at what the Huffman coder would make of some bytes, from a sample of them.
#pragma once

#include "core/base/bytes.h"
#include "core/base/kernel.h"

namespace harc::huffman {

// Roughly the bytes that their code words would take. The same for every kernel.
size_t estimate_entropy_bytes(Kernel kernel, ByteView bytes);

}  // namespace harc::huffman
