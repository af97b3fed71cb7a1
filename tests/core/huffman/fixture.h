// Runs a test once for each kernel, on buffers with exactly the promised slack, so that a sanitizer
// sees any access beyond it.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

#include "core/huffman/huffman.h"

namespace harc::huffman {

using Bytes = std::vector<uint8_t>;

inline Bytes with_slack(ByteView bytes, uint8_t filler) {
  Bytes padded(bytes.size() + kSlackBytes, filler);
  std::copy(bytes.begin(), bytes.end(), padded.begin());
  return padded;
}

inline Bytes repeated(ByteView bytes, size_t times) {
  Bytes all;
  for (size_t i = 0; i < times; ++i) all.insert(all.end(), bytes.begin(), bytes.end());
  return all;
}

inline Bytes joined(std::initializer_list<Bytes> parts) {
  Bytes all;
  for (const Bytes& part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

struct Decoded {
  bool operator==(const Decoded&) const = default;

  Bytes bytes;
  size_t consumed;
};

inline Bytes encode_with(Kernel kernel, ByteView in, std::span<const Preset> presets = {},
                         uint8_t filler = 0xa5) {
  const Bytes padded = with_slack(in, filler);
  Bytes out(encode_bound(in.size()) + kSlackBytes, filler);
  const size_t size = Encoder(kernel).encode({padded.data(), in.size()}, out.data(), presets);
  EXPECT_LE(size, encode_bound(in.size()));
  out.resize(size);
  return out;
}

inline std::optional<Decoded> decode_with(Kernel kernel, ByteView in, size_t size,
                                          std::span<const Preset> presets = {},
                                          uint8_t filler = 0xa5) {
  const Bytes padded = with_slack(in, filler);
  Bytes out(size + kSlackBytes, filler);
  const auto consumed =
      Decoder(kernel).decode({padded.data(), in.size()}, {out.data(), size}, presets);
  if (!consumed) return std::nullopt;
  out.resize(size);
  return Decoded{std::move(out), *consumed};
}

class KernelTest : public testing::TestWithParam<Kernel> {
 protected:
  void SetUp() override {
    if (!cpu_supports(GetParam())) GTEST_SKIP() << "this CPU lacks the kernel";
  }

  // From 0 up to `limit`, without it. The seed is fixed, so a failure repeats.
  size_t below(size_t limit) { return random_() % limit; }

  // Bytes of `alphabet` values. Each level of `skew` favours some of them further.
  Bytes sample(size_t size, size_t alphabet, size_t skew) {
    const size_t first = below(256);
    const size_t step = below(2) == 0 ? 1 : 2 * below(128) + 1;
    Bytes bytes(size);
    for (uint8_t& byte : bytes) {
      size_t rank = below(alphabet);
      for (size_t i = 0; i < skew; ++i) rank = below(rank + 1);
      byte = static_cast<uint8_t>(first + step * rank);
    }
    return bytes;
  }

 private:
  std::mt19937 random_{1952};
};

inline std::string name_after_kernel(const testing::TestParamInfo<Kernel>& info) {
  return std::string(kernel_name(info.param));
}

}  // namespace harc::huffman
