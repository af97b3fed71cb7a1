// A parcel is a row of blocks, each after its stored and its original size. The original size is
// also the block's seed, which is what protects it.
#include "core/format/block.h"
#include "core/format/limits.h"
#include "core/format/wire.h"

namespace harc::format {
namespace {

constexpr size_t kParcelPrefixBytes = 6;

void store_u24(uint8_t* to, size_t value) {
  store_le(to, static_cast<uint16_t>(value));
  to[2] = static_cast<uint8_t>(value >> 16);
}

size_t load_u24(const uint8_t* from) {
  return load_le<uint16_t>(from) | size_t{from[2]} << 16;
}

}  // namespace

void BlockEncoder::append_parcel(ByteView original, Codec codec, Buffer& out) {
  while (!original.empty()) {
    const size_t count = std::min(original.size(), kMaxBlockBytes);
    const size_t prefix = out.size();
    out.extend(kParcelPrefixBytes);
    const uint32_t stored = append_block(original.first(count), codec, count, out);
    store_u24(out.data() + prefix, stored);
    store_u24(out.data() + prefix + 3, count);
    original = original.subspan(count);
  }
}

void BlockEncoder::append_parcel(const Buffer& original, Buffer& out, size_t incompressible_bytes) {
  // Below this, a second block's frame costs more than it saves.
  constexpr size_t kWorthSeparating = 64;
  if (incompressible_bytes < kWorthSeparating) incompressible_bytes = 0;
  append_parcel(original.view().first(original.size() - incompressible_bytes), Codec::lz, out);
  append_parcel(original.view().last(incompressible_bytes), Codec::store, out);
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
    const MutableBytes space{out.extend(original_bytes), original_bytes};
    const ByteView original = decode_block(stored.first(stored_bytes), original_bytes, space);
    if (original.data() != space.data()) std::ranges::copy(original, space.begin());
    stored = stored.subspan(stored_bytes);
  } while (!stored.empty());
}

}  // namespace harc::format
