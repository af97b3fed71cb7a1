// Writes a sub-block in the cheapest of its three forms: matched, plain or raw.
#pragma once

#include "core/huffman/huffman.h"
#include "core/lz/matcher.h"
#include "core/lz/presets.h"

namespace harc::lz {

// Writes `bytes` as they are, or nothing if there are none. Returns the end.
uint8_t* write_raw_subblock(uint8_t* to, ByteView bytes);

// Large, and only touched as blocks need it: keep one per thread, on the heap.
class SubblockWriter {
 public:
  explicit SubblockWriter(Kernel kernel)
      : kernel_(kernel), routines_(routines_for(kernel)), huffman_(kernel) {}

  // Returns the smallest form of `bytes`, which lasts until the next call, or nothing if that is
  // the raw one. `sequences` are what the matcher found in them, and are used up.
  ByteView encode(ByteView bytes, Sequences& sequences);

 private:
  // A matched sub-block spends at most a token, two length bytes, a code and 17 bits on four bytes.
  static constexpr size_t kMaxMatchedBytes = 2 * (kSubblockBytes + kMinSubblockBytes);

  uint8_t* write_matched(uint8_t* to, const Sequences& sequences, bool raw_literals);
  uint8_t* write_stream(uint8_t* to, ByteView bytes, std::span<const huffman::Preset> choices);

  Kernel kernel_;
  Routines routines_;
  const Presets& presets_ = presets();
  huffman::Encoder huffman_;
  Streams streams_;
  RawFields raw_;
  Padded<uint8_t, kMaxMatchedBytes> matched_;
  Padded<uint8_t, huffman::encode_bound(kMaxBlockBytes) + 2 * kMaxNumberBytes> plain_;
};

}  // namespace harc::lz
