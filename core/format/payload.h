// One door to all codecs: original bytes to a block's payload, and back. Each codec's memory is set
// up when it is first used. Use one encoder or decoder per thread.
#pragma once

#include <memory>

#include "core/base/bytes.h"
#include "core/base/kernel.h"
#include "core/format/codec.h"

namespace harc::format {

class PayloadEncoder {
 public:
  PayloadEncoder(Kernel kernel, int level);
  ~PayloadEncoder();

  static size_t bound(size_t original_bytes);
  // A result of the original size or more means that the block is better stored.
  size_t encode(ByteView original, Codec codec, uint8_t* out);

 private:
  struct Coders;
  std::unique_ptr<Coders> coders_;
};

class PayloadDecoder {
 public:
  explicit PayloadDecoder(Kernel kernel);
  ~PayloadDecoder();

  // False unless the whole payload gives exactly `out`.
  bool decode(ByteView payload, Codec codec, MutableBytes out);

 private:
  struct Coders;
  std::unique_ptr<Coders> coders_;
};

}  // namespace harc::format
