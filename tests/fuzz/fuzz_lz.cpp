// The lz decoder, on every kernel. Decoders are kept, so that stale scratch would show.
#include <map>

#include "core/lz/lz.h"
#include "tests/fuzz/fuzzing.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static std::map<harc::Kernel, harc::lz::Decoder> decoders;
  harc::fuzz::compare_kernels(
      harc::fuzz::SizedInput({data, size}),
      [](harc::Kernel kernel, harc::ByteView in, harc::MutableBytes out) {
        const bool valid = decoders.try_emplace(kernel, kernel).first->second.decode(in, out);
        return valid ? std::optional(in.size()) : std::nullopt;
      });
  return 0;
}
