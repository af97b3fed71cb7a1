// What the fuzz targets share, and the layouts of their inputs, which write_seeds follows too.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string>

#include "core/base/buffer.h"
#include "core/base/error.h"
#include "core/base/kernel.h"

namespace harc::fuzz {

// The first byte of an input of fuzz_format.
enum class Part : uint8_t { page, branch, summary, origin, block, parcel, count };

// An input of fuzz_archive is a byte of options, and then steps, each after this separator. Unlike
// a length, a separator survives when the fuzzer inserts or drops bytes.
inline constexpr std::string_view kSeparator = "\xF5\xF6";
enum class Step : uint8_t { page, content, header, splice, count };

inline void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "broken promise: %s\n", what);
  std::abort();
}

// Refusing is always allowed. Any exception other than Error is a finding.
template <typename Work>
bool succeeds(Work work) {
  try {
    work();
    return true;
  } catch (const Error&) {
    return false;
  }
}

// A block's input is its original size in three bytes, and then its payload.
struct SizedInput {
  static constexpr size_t kSizeBytes = 3;

  explicit SizedInput(ByteView input) {
    if (input.size() < kSizeBytes) return;
    original_bytes = 1 + (input[0] | input[1] << 8 | input[2] << 16) % kMaxBlockBytes;
    payload = input.subspan(kSizeBytes);
  }

  size_t original_bytes = 1;
  ByteView payload;
};

// decode(kernel, in, out) must give the same verdict and bytes on each kernel of this CPU, each of
// which finds other bytes in the slack and in its output.
template <typename Decode>
void compare_kernels(const SizedInput& input, Decode decode) {
  std::optional<std::pair<std::optional<size_t>, Buffer>> first;
  for (const Kernel kernel : kAllKernels) {
    if (!cpu_supports(kernel)) continue;
    const int filling = 0xFF - 0x77 * static_cast<int>(kernel);
    Buffer in(input.payload);
    Buffer out(input.original_bytes);
    std::memset(in.data() + in.size(), filling, kSlackBytes);
    std::memset(out.data(), filling, out.size() + kSlackBytes);
    const std::optional<size_t> used = decode(kernel, in.view(), out.span());
    require(used.value_or(0) <= in.size(), "a stream ends within its input");
    if (first) {
      require(used == first->first, "all kernels accept the same");
      require(!used || as_text(out.view()) == as_text(first->second.view()),
              "all kernels give the same bytes");
    } else {
      first.emplace(used, std::move(out));
    }
  }
}

}  // namespace harc::fuzz
