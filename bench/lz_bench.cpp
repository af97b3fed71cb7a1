// Each lz kernel beside libzstd at levels 1 and 3, and lz4.
#include <lz4.h>
#include <zstd.h>

#include <memory>

#include "bench/harness.h"
#include "core/lz/lz.h"

namespace harc::bench {
namespace {

Codec zstd_codec(int level) {
  const std::shared_ptr<ZSTD_CCtx> encoder(ZSTD_createCCtx(), ZSTD_freeCCtx);
  const std::shared_ptr<ZSTD_DCtx> decoder(ZSTD_createDCtx(), ZSTD_freeDCtx);
  const auto encode = [=](ByteView block, uint8_t* out) {
    return ZSTD_compressCCtx(encoder.get(), out, ZSTD_compressBound(block.size()), block.data(),
                             block.size(), level);
  };
  const auto decode = [=](ByteView in, MutableBytes out) {
    return ZSTD_decompressDCtx(decoder.get(), out.data(), out.size(), in.data(), in.size()) ==
           out.size();
  };
  return {"zstd" + std::to_string(level), encode, decode};
}

Codec lz4_codec() {
  const auto encode = [](ByteView block, uint8_t* out) {
    const auto size = static_cast<int>(block.size());
    return static_cast<size_t>(LZ4_compress_default(
        as_text(block).data(), reinterpret_cast<char*>(out), size, LZ4_compressBound(size)));
  };
  const auto decode = [](ByteView in, MutableBytes out) {
    const auto size = static_cast<int>(out.size());
    return LZ4_decompress_safe(as_text(in).data(), reinterpret_cast<char*>(out.data()),
                               static_cast<int>(in.size()), size) == size;
  };
  return {"lz4", encode, decode};
}

// Stores the blocks that do not shrink, as the container does.
Codec lz_codec(Kernel kernel, int level) {
  const auto encoder = std::make_shared<lz::Encoder>(kernel, level);
  const auto decoder = std::make_shared<lz::Decoder>(kernel);
  const auto encode = [=](ByteView block, uint8_t* out) {
    const size_t size = encoder->encode(block, out);
    if (size < block.size()) return size;
    std::memcpy(out, block.data(), block.size());
    return block.size();
  };
  const auto decode = [=](ByteView in, MutableBytes out) {
    if (in.size() < out.size()) return decoder->decode(in, out);
    std::memcpy(out.data(), in.data(), in.size());
    return true;
  };
  return {std::string(kernel_name(kernel)) + (level == lz::kHighLevel ? "-5" : ""), encode, decode};
}

const Suite suite([](ByteView input) {
  for (const size_t kibibytes : {4, 128, 1024}) {
    const Blocks blocks = cut_into_blocks(input, kibibytes << 10);
    add_codec("lz", blocks, zstd_codec(1));
    add_codec("lz", blocks, zstd_codec(3));
    add_codec("lz", blocks, lz4_codec());
    for (const Kernel kernel : supported_kernels()) {
      for (const int level : {lz::kDefaultLevel, lz::kHighLevel})
        add_codec("lz", blocks, lz_codec(kernel, level));
    }
  }
});

}  // namespace
}  // namespace harc::bench
