#include "core/format/payload.h"

#include <zstd.h>

#include <algorithm>
#include <new>
#include <optional>

#include "core/base/error.h"
#include "core/huffman/huffman.h"
#include "core/lz/lz.h"

namespace harc::format {
namespace {

template <typename Coder, typename... Settings>
Coder& on_first_use(std::optional<Coder>& coder, Settings... settings) {
  return coder ? *coder : coder.emplace(settings...);
}

}  // namespace

struct PayloadEncoder::Coders {
  Kernel kernel;
  int level;
  std::optional<huffman::Encoder> huffman;
  std::optional<lz::Encoder> lz;
  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> zstd{nullptr, ZSTD_freeCCtx};

  size_t encode_zstd(ByteView original, uint8_t* out) {
    if (!zstd) zstd.reset(ZSTD_createCCtx());
    if (!zstd) throw std::bad_alloc();
    const size_t size = ZSTD_compressCCtx(zstd.get(), out, ZSTD_compressBound(original.size()),
                                          original.data(), original.size(), level);
    if (ZSTD_isError(size) != 0) {
      throw Error(Error::Kind::failed, std::string("zstd failed: ") + ZSTD_getErrorName(size));
    }
    return size;
  }
};

PayloadEncoder::PayloadEncoder(Kernel kernel, int level) : coders_(new Coders{kernel, level}) {}
PayloadEncoder::~PayloadEncoder() = default;

size_t PayloadEncoder::bound(size_t original_bytes) {
  return std::max({huffman::encode_bound(original_bytes), lz::encode_bound(original_bytes),
                   ZSTD_compressBound(original_bytes)});
}

size_t PayloadEncoder::encode(ByteView original, Codec codec, uint8_t* out) {
  switch (codec) {
    case Codec::huffman:
      return on_first_use(coders_->huffman, coders_->kernel).encode(original, out);
    case Codec::lz:
      return on_first_use(coders_->lz, coders_->kernel, coders_->level).encode(original, out);
    case Codec::zstd:
      return coders_->encode_zstd(original, out);
    case Codec::store:
      break;
  }
  return original.size();
}

struct PayloadDecoder::Coders {
  Kernel kernel;
  std::optional<huffman::Decoder> huffman;
  std::optional<lz::Decoder> lz;
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> zstd{nullptr, ZSTD_freeDCtx};

  bool decode_zstd(ByteView payload, MutableBytes out) {
    // The test of the magic number keeps strangers away from libzstd's legacy decoders.
    if (payload.size() < 4 || load_le<uint32_t>(payload.data()) != ZSTD_MAGICNUMBER ||
        ZSTD_findFrameCompressedSize(payload.data(), payload.size()) != payload.size()) {
      return false;
    }
    if (!zstd) zstd.reset(ZSTD_createDCtx());
    if (!zstd) throw std::bad_alloc();
    return ZSTD_decompressDCtx(zstd.get(), out.data(), out.size(), payload.data(),
                               payload.size()) == out.size();
  }
};

PayloadDecoder::PayloadDecoder(Kernel kernel) : coders_(new Coders{kernel}) {}
PayloadDecoder::~PayloadDecoder() = default;

bool PayloadDecoder::decode(ByteView payload, Codec codec, MutableBytes out) {
  switch (codec) {
    case Codec::huffman:
      return on_first_use(coders_->huffman, coders_->kernel).decode(payload, out) == payload.size();
    case Codec::lz:
      return on_first_use(coders_->lz, coders_->kernel).decode(payload, out);
    case Codec::zstd:
      return coders_->decode_zstd(payload, out);
    case Codec::store:
      if (payload.size() != out.size()) return false;
      std::ranges::copy(payload, out.begin());
      return true;
  }
  return false;
}

}  // namespace harc::format
