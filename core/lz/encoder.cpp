// Passes a block from the matcher to the sub-block writer, and joins the results.
#include <algorithm>

#include "core/lz/lz.h"
#include "core/lz/matcher.h"
#include "core/lz/subblock_writer.h"

namespace harc::lz {

class Encoder::Impl {
 public:
  Impl(Kernel kernel, int level)
      : matcher_(kernel, level_for(level) == kHighLevel), writer_(kernel) {}

  size_t encode(ByteView block, uint8_t* out) {
    uint8_t* to = out;
    // Raw sub-blocks wait, so that neighbours merge and a block of nothing else is never copied.
    const uint8_t* raw = block.data();
    for (matcher_.start(block); !matcher_.at_end();) {
      const ByteView bytes = matcher_.next(sequences_);
      const ByteView encoded = writer_.encode(bytes, sequences_);
      if (encoded.empty()) continue;
      to = std::ranges::copy(encoded, write_raw_subblock(to, {raw, bytes.data()})).out;
      raw = bytes.data() + bytes.size();
    }
    if (to == out) return block.size();
    return static_cast<size_t>(write_raw_subblock(to, {raw, block.data() + block.size()}) - out);
  }

 private:
  Matcher matcher_;
  Sequences sequences_;
  SubblockWriter writer_;
};

Encoder::Encoder(Kernel kernel, int level) : impl_(std::make_unique<Impl>(kernel, level)) {}
Encoder::Encoder(Encoder&&) noexcept = default;
Encoder& Encoder::operator=(Encoder&&) noexcept = default;
Encoder::~Encoder() = default;

size_t Encoder::encode(ByteView in, uint8_t* out) {
  return impl_->encode(in, out);
}

}  // namespace harc::lz
