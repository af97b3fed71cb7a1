#include "core/huffman/counting.h"

#include "core/huffman/kernels/routines.h"

namespace harc::huffman {

Counts count_bytes(Kernel kernel, ByteView in) {
  return routines_for(kernel).count(in);
}

}  // namespace harc::huffman
