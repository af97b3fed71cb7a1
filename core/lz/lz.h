// The `lz` codec: finds repeats within a block and gives the result, split into a few byte streams,
// to the Huffman coder (docs/format-lz.md). The bytes depend on the input alone.
#pragma once

#include <memory>

#include "core/base/bytes.h"
#include "core/base/kernel.h"

namespace harc::lz {

// The room that Encoder::encode needs for `size` bytes, not counting the slack.
constexpr size_t encode_bound(size_t size) {
  return size + 64;
}

// There are two searches, and any decoder reads both. The stronger one, which every level above the
// default gives, takes about twice as long.
inline constexpr int kDefaultLevel = 3;
inline constexpr int kHighLevel = 5;

constexpr int level_for(int requested) {
  return requested > kDefaultLevel ? kHighLevel : kDefaultLevel;
}

// Owns its scratch memory, which it touches only as blocks need it: use one per thread.
class Encoder {
 public:
  explicit Encoder(Kernel kernel, int level = kDefaultLevel);
  Encoder(Encoder&&) noexcept;
  Encoder& operator=(Encoder&&) noexcept;
  ~Encoder();

  // Encodes `in` (at most kMaxBlockBytes) and returns the size. A result of in.size() or more means
  // that the block should be stored instead, and `out` then holds nothing of use.
  // May read kSlackBytes past `in`, and write kSlackBytes past out + encode_bound(in.size()).
  size_t encode(ByteView in, uint8_t* out);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

// Owns its scratch memory, which it touches only as blocks need it: use one per thread.
class Decoder {
 public:
  explicit Decoder(Kernel kernel);
  Decoder(Decoder&&) noexcept;
  Decoder& operator=(Decoder&&) noexcept;
  ~Decoder();

  // Fills `out`, which has the original size. False if `in` is anything but one valid block of that
  // size. May read kSlackBytes past `in`, and read and write kSlackBytes past `out`.
  [[nodiscard]] bool decode(ByteView in, MutableBytes out);

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace harc::lz
