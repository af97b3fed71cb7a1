// A block is up to 1 MiB, coded alone and closed by a checksum. A parcel is metadata cut into
// blocks. Encoders and decoders own scratch memory: use one per thread.
#pragma once

#include "core/base/buffer.h"
#include "core/format/payload.h"

namespace harc::format {

// The form, a mask if one is needed, and the checksum.
inline constexpr size_t kMinStoredBlockBytes = 1 + 1 + 8;
inline constexpr size_t kMaxStoredBlockBytes = 1 + 8 + kMaxBlockBytes + 8;

class BlockEncoder {
 public:
  explicit BlockEncoder(Kernel kernel, int level = kDefaultZstdLevel) : payloads_(kernel, level) {}

  // Appends `original` (not empty, with slack behind it) as a block, and returns its stored size.
  // `seed` ties the checksum to what the block is meant to hold.
  uint32_t append_block(ByteView original, Codec codec, uint64_t seed, Buffer& out);

  // The last `incompressible_bytes` get blocks of their own, so they do not spoil the codes.
  void append_parcel(const Buffer& original, Buffer& out, size_t incompressible_bytes = 0);
  void append_parcel(ByteView original, Codec codec, Buffer& out);

 private:
  PayloadEncoder payloads_;
};

bool block_is_intact(ByteView stored, uint64_t seed);

// All inputs and outputs need slack behind them. Failures throw Error::Kind::damaged.
class BlockDecoder {
 public:
  explicit BlockDecoder(Kernel kernel) : payloads_(kernel) {}

  // Returns the original bytes, which lie in `stored` or in `scratch`.
  ByteView decode_block(ByteView stored, uint64_t seed, MutableBytes scratch);

  void decode_parcel(ByteView stored, Buffer& out);

 private:
  PayloadDecoder payloads_;
  Buffer unmasked_;
};

}  // namespace harc::format
