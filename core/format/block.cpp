#include "core/format/block.h"

#include "core/format/record.h"
#include "core/format/wire.h"

namespace harc::format {
namespace {

constexpr uint8_t kMasked = 0x80;
constexpr size_t kMaskBytes = 8;
constexpr size_t kChecksumBytes = 8;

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

}  // namespace

uint32_t BlockEncoder::append_block(ByteView original, Codec codec, uint64_t seed, Buffer& out) {
  const size_t start = out.size();
  uint8_t* block =
      out.extend(1 + kMaskBytes + PayloadEncoder::bound(original.size()) + kChecksumBytes);
  size_t payload_bytes = payloads_.encode(original, codec, block + 1);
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

bool block_is_intact(ByteView stored, uint64_t seed) {
  if (stored.size() < kMinStoredBlockBytes) return false;
  const ByteView covered = stored.first(stored.size() - kChecksumBytes);
  return load_le<uint64_t>(covered.data() + covered.size()) == checksum(covered, seed);
}

ByteView BlockDecoder::decode_block(ByteView stored, uint64_t seed, MutableBytes scratch) {
  if (!block_is_intact(stored, seed)) throw_damaged("a block fails its checksum");
  const auto codec = static_cast<Codec>(stored[0] & ~kMasked);
  ByteView payload = stored.subspan(1, stored.size() - 1 - kChecksumBytes);
  if ((stored[0] & kMasked) != 0) {
    if (payload.size() <= kMaskBytes) throw_damaged("a block is too short for its mask");
    unmasked_.clear();
    unmasked_.append(payload.subspan(kMaskBytes));
    apply_mask(payload.data(), unmasked_.span());
    payload = unmasked_.view();
  } else if (codec == Codec::store && payload.size() == scratch.size()) {
    return payload;
  }
  if (!payloads_.decode(payload, codec, scratch)) throw_damaged("a block cannot be decoded");
  return scratch;
}

}  // namespace harc::format
