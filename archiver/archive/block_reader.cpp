#include "archiver/archive/block_reader.h"

#include "core/format/wire.h"

namespace harc {
namespace {

ByteView held_block(const HeldBytes& held, const format::Extent& extent) {
  const uint64_t at = extent.block.offset - held.offset;
  // Blocks after a missing stretch lie that much earlier.
  for (const uint64_t start : {at, at - std::min<uint64_t>(at, held.missing)}) {
    if (start + extent.block.stored_bytes > held.bytes.size()) continue;
    const ByteView stored = held.bytes.view().subspan(start, extent.block.stored_bytes);
    if (held.missing == 0 || format::block_is_intact(stored, extent.checksum_seed())) return stored;
  }
  format::throw_damaged("its data is cut short");
}

}  // namespace

void BlockReader::read(const format::Extent& extent, const Segment* segment, const Use& use) {
  if (extent.block.base != 0) {
    return bases_.try_copies(extent, [&](const Archive& base, const format::Extent& located) {
      read_from(base, located, use);
    });
  }
  if (segment != nullptr && segment->held) return use(extent, held_block(*segment->held, extent));
  if (segment != nullptr && reads_ahead_) {
    std::optional<ByteView> stored;
    // Near damage, each block is fetched alone, and a bad sector is not tried again and again.
    reads_ahead_ = !damage_in([&] {
      stored = read_ahead(extent.block, segment->end_offset);
      if (stored) use(extent, *stored);
    });
    if (stored && reads_ahead_) return;
  }
  read_from(*archive_, extent, use);
}

void BlockReader::read_from(const Archive& archive, const format::Extent& extent, const Use& use) {
  archive.file().read_checked(archive.position_of(extent.block, extent.checksum_seed()),
                              extent.block.stored_bytes, stored_,
                              [&](ByteView stored) { use(extent, stored); });
}

// Once two small blocks have been asked for in a row, their neighbours come in the same call.
std::optional<ByteView> BlockReader::read_ahead(const format::BlockRef& block,
                                                uint64_t segment_end) {
  // More saves few further calls, and pushes the decoder's tables out of the cache.
  constexpr uint64_t kAheadBytes = 64 << 10;
  const uint64_t offset = block.offset;
  const bool follows = std::exchange(last_block_end_, offset + block.stored_bytes) == offset;
  if (offset < ahead_offset_ || last_block_end_ > ahead_offset_ + ahead_.size()) {
    if (!follows || block.stored_bytes > kAheadBytes / 2) return std::nullopt;
    ahead_offset_ = offset;
    archive_->file().read(offset, std::min(segment_end - offset, kAheadBytes), ahead_);
  }
  return ahead_.view().subspan(offset - ahead_offset_, block.stored_bytes);
}

}  // namespace harc
