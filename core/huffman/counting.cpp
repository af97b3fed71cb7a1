#include "core/huffman/counting.h"

namespace harc::huffman {

Counts count_bytes(Kernel /*kernel*/, ByteView in) {
  Counts counts{};
  for (uint8_t byte : in) ++counts[byte];
  return counts;
}

}  // namespace harc::huffman
