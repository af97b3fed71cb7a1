// The Huffman decoder, on every kernel. Decoders are kept, so that stale scratch would show.
#include <map>

#include "core/huffman/huffman.h"
#include "tests/fuzz/fuzzing.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static std::map<harc::Kernel, harc::huffman::Decoder> decoders;
  harc::fuzz::compare_kernels(
      harc::fuzz::SizedInput({data, size}),
      [](harc::Kernel kernel, harc::ByteView in, harc::MutableBytes out) {
        return decoders.try_emplace(kernel, kernel).first->second.decode(in, out);
      });
  return 0;
}
