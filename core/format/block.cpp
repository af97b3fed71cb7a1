#include "core/format/block.h"

#include <zstd.h>

#include <new>
#include <optional>

#include "core/format/limits.h"
#include "core/format/record.h"
#include "core/format/wire.h"
#include "core/huffman/huffman.h"
#include "core/lz/lz.h"

namespace harc::format {
namespace {

constexpr uint8_t kMasked = 0x80;
constexpr size_t kMaskBytes = 8;
constexpr size_t kChecksumBytes = 8;
constexpr size_t kParcelPrefixBytes = 6;

void apply_mask(const uint8_t* mask, MutableBytes payload) {
  std::array<uint8_t, kMaskBytes> key{};
  std::memcpy(key.data(), mask, key.size());
  for (size_t i = 0; i < payload.size(); ++i) payload[i] ^= key[i % kMaskBytes];
}

// Puts the checksum into the block's last bytes, and tells whether the block then shows no marker.
// The checksum is searched too: one file in 256 that ends in most of a marker gets the rest there.
bool close_without_marker(MutableBytes block, uint64_t seed) {
  const ByteView covered = block.first(block.size() - kChecksumBytes);
  store_le(block.data() + covered.size(), checksum(covered, seed));
  return find_marker(block) == block.size();
}

// Moves the payload behind a mask, for which `block` has room, and finds one under which no marker
// shows. Masks come from the payload's own checksum, so content cannot be prepared to defeat them.
void close_masked(MutableBytes block, uint64_t seed) {
  block[0] |= kMasked;
  uint8_t* mask = block.data() + 1;
  const MutableBytes payload{mask + kMaskBytes, block.size() - 1 - kMaskBytes - kChecksumBytes};
  std::memmove(payload.data(), mask, payload.size());
  for (uint64_t attempt = 0;; ++attempt) {
    store_le(mask, checksum(payload, attempt));
    apply_mask(mask, payload);
    if (close_without_marker(block, seed)) return;
    apply_mask(mask, payload);
  }
}

void store_u24(uint8_t* to, size_t value) {
  store_le(to, static_cast<uint16_t>(value));
  to[2] = static_cast<uint8_t>(value >> 16);
}

size_t load_u24(const uint8_t* from) {
  return load_le<uint16_t>(from) | size_t{from[2]} << 16;
}

template <typename Coder>
Coder& on_first_use(std::optional<Coder>& coder, Kernel kernel) {
  return coder ? *coder : coder.emplace(kernel);
}

}  // namespace

struct BlockEncoder::Coders {
  Kernel kernel;
  int zstd_level;
  std::optional<huffman::Encoder> huffman;
  std::optional<lz::Encoder> lz;
  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> zstd{nullptr, ZSTD_freeCCtx};

  static size_t bound(size_t bytes) {
    return std::max(
        {huffman::encode_bound(bytes), lz::encode_bound(bytes), ZSTD_compressBound(bytes)});
  }

  // A result of the original size or more means that the block is better stored.
  size_t encode(ByteView original, Codec codec, uint8_t* out) {
    switch (codec) {
      case Codec::huffman:
        return on_first_use(huffman, kernel).encode(original, out);
      case Codec::lz:
        return on_first_use(lz, kernel).encode(original, out);
      case Codec::zstd:
        return encode_zstd(original, out);
      case Codec::store:
        break;
    }
    return original.size();
  }

  size_t encode_zstd(ByteView original, uint8_t* out) {
    if (!zstd) zstd.reset(ZSTD_createCCtx());
    if (!zstd) throw std::bad_alloc();
    const size_t size = ZSTD_compressCCtx(zstd.get(), out, ZSTD_compressBound(original.size()),
                                          original.data(), original.size(), zstd_level);
    if (ZSTD_isError(size) != 0) {
      throw Error(Error::Kind::failed, std::string("zstd failed: ") + ZSTD_getErrorName(size));
    }
    return size;
  }
};

BlockEncoder::BlockEncoder(Kernel kernel, int zstd_level)
    : coders_(new Coders{kernel, zstd_level}) {}
BlockEncoder::~BlockEncoder() = default;

uint32_t BlockEncoder::append_block(ByteView original, Codec codec, uint64_t seed, Buffer& out) {
  const size_t start = out.size();
  uint8_t* block = out.extend(1 + kMaskBytes + Coders::bound(original.size()) + kChecksumBytes);
  size_t payload_bytes = coders_->encode(original, codec, block + 1);
  if (payload_bytes >= original.size()) {
    codec = Codec::store;
    payload_bytes = original.size();
    std::memcpy(block + 1, original.data(), payload_bytes);
  }
  block[0] = static_cast<uint8_t>(codec);
  size_t size = 1 + payload_bytes + kChecksumBytes;
  if (!close_without_marker({block, size}, seed)) {
    size += kMaskBytes;
    close_masked({block, size}, seed);
  }
  out.resize(start + size);
  return static_cast<uint32_t>(size);
}

void BlockEncoder::append_parcel(const Buffer& original, Buffer& out, size_t incompressible_bytes) {
  const auto append = [&](ByteView bytes, Codec codec) {
    while (!bytes.empty()) {
      const size_t count = std::min(bytes.size(), kMaxBlockBytes);
      const size_t prefix = out.size();
      out.extend(kParcelPrefixBytes);
      const uint32_t stored = append_block(bytes.first(count), codec, count, out);
      store_u24(out.data() + prefix, stored);
      store_u24(out.data() + prefix + 3, count);
      bytes = bytes.subspan(count);
    }
  };
  // Below this, a second block's frame costs more than it saves.
  constexpr size_t kWorthSeparating = 64;
  if (incompressible_bytes < kWorthSeparating) incompressible_bytes = 0;
  append(original.view().first(original.size() - incompressible_bytes), Codec::lz);
  append(original.view().last(incompressible_bytes), Codec::store);
}

bool block_is_intact(ByteView stored, uint64_t seed) {
  if (stored.size() < kMinStoredBlockBytes) return false;
  const ByteView covered = stored.first(stored.size() - kChecksumBytes);
  return load_le<uint64_t>(covered.data() + covered.size()) == checksum(covered, seed);
}

struct BlockDecoder::Coders {
  Kernel kernel;
  std::optional<huffman::Decoder> huffman;
  std::optional<lz::Decoder> lz;
  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> zstd{nullptr, ZSTD_freeDCtx};
  Buffer unmasked;

  bool decode(ByteView payload, Codec codec, MutableBytes out) {
    switch (codec) {
      case Codec::huffman:
        return on_first_use(huffman, kernel).decode(payload, out) == payload.size();
      case Codec::lz:
        return on_first_use(lz, kernel).decode(payload, out);
      case Codec::zstd:
        return decode_zstd(payload, out);
      case Codec::store:
        if (payload.size() != out.size()) return false;
        std::ranges::copy(payload, out.begin());
        return true;
    }
    return false;
  }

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

BlockDecoder::BlockDecoder(Kernel kernel) : coders_(new Coders{kernel}) {}
BlockDecoder::~BlockDecoder() = default;

ByteView BlockDecoder::decode_block(ByteView stored, uint64_t seed, MutableBytes room) {
  if (!block_is_intact(stored, seed)) throw_damaged("a block fails its checksum");
  const auto codec = static_cast<Codec>(stored[0] & ~kMasked);
  ByteView payload = stored.subspan(1, stored.size() - 1 - kChecksumBytes);
  if ((stored[0] & kMasked) != 0) {
    if (payload.size() <= kMaskBytes) throw_damaged("a block is too short for its mask");
    Buffer& unmasked = coders_->unmasked;
    unmasked.clear();
    unmasked.append(payload.subspan(kMaskBytes));
    apply_mask(payload.data(), unmasked.span());
    payload = unmasked.view();
  } else if (codec == Codec::store && payload.size() == room.size()) {
    return payload;
  }
  if (!coders_->decode(payload, codec, room)) throw_damaged("a block cannot be decoded");
  return room;
}

void BlockDecoder::decode_parcel(ByteView stored, Buffer& out) {
  out.clear();
  size_t blocks = 0;
  do {
    if (stored.size() < kParcelPrefixBytes) throw_damaged("metadata is cut short");
    const size_t stored_bytes = load_u24(stored.data());
    const size_t original_bytes = load_u24(stored.data() + 3);
    stored = stored.subspan(kParcelPrefixBytes);
    if (stored_bytes > stored.size() || original_bytes == 0 || original_bytes > kMaxBlockBytes ||
        out.size() + original_bytes > kMaxParcelBytes || ++blocks > kMaxParcelBlocks) {
      throw_damaged("metadata has an impossible size");
    }
    const MutableBytes room{out.extend(original_bytes), original_bytes};
    const ByteView original = decode_block(stored.first(stored_bytes), original_bytes, room);
    if (original.data() != room.data()) std::ranges::copy(original, room.begin());
    stored = stored.subspan(stored_bytes);
  } while (!stored.empty());
}

}  // namespace harc::format
