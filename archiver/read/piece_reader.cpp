#include "archiver/read/piece_reader.h"

#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc {

std::optional<ByteView> PieceDecoder::recall(const format::Extent& extent,
                                             uint64_t segment_offset) {
  if (extent.block.shared_bytes == 0) return std::nullopt;
  auto* block = std::ranges::find_if(shared_, [&](const SharedBlock& held) {
    return held.ref == extent.block && held.segment_offset == segment_offset;
  });
  if (block == shared_.end()) return std::nullopt;
  std::rotate(shared_.begin(), block, block + 1);
  return checked_piece(extent, shared_[0].bytes.view());
}

ByteView PieceDecoder::decode(const format::Extent& extent, ByteView stored,
                              uint64_t segment_offset) {
  const bool is_shared = extent.block.shared_bytes != 0;
  if (is_shared) {
    std::rotate(shared_.begin(), shared_.end() - 1, shared_.end());
    shared_[0].ref = {};
  }
  Buffer& room = is_shared ? shared_[0].bytes : block_;
  room.clear();
  room.resize(is_shared ? extent.block.shared_bytes : extent.bytes_in_block());
  const ByteView block = decoder_.decode_block(stored, extent.checksum_seed(), room.span());
  if (is_shared) {
    if (block.data() != room.data()) std::ranges::copy(block, room.data());
    shared_[0].ref = extent.block;
    shared_[0].segment_offset = segment_offset;
  }
  const std::optional<ByteView> piece = checked_piece(extent, block);
  if (!piece) format::throw_damaged("its content does not match its hash");
  return *piece;
}

std::optional<ByteView> PieceDecoder::checked_piece(const format::Extent& extent, ByteView block) {
  ByteView piece = block.subspan(extent.offset_in_block, extent.bytes_in_block());
  if (piece.size() != extent.length) {
    with_gaps_.resize(extent.length);
    std::ranges::fill(with_gaps_.span(), 0);
    extent.gaps.for_each_stretch(extent.length, [&](size_t offset, size_t bytes) {
      std::memcpy(with_gaps_.data() + offset, piece.data(), bytes);
      piece = piece.subspan(bytes);
    });
    piece = with_gaps_.view();
  }
  if (format::piece_hash(piece) != extent.hash) return std::nullopt;
  return piece;
}

ByteView PieceReader::read(const Segment& segment, const format::Extent& extent) {
  const bool is_here = extent.block.base == 0;
  const uint64_t segment_offset = is_here ? segment.offset : 0;
  if (const std::optional<ByteView> piece = decoder_.recall(extent, segment_offset)) return *piece;
  ByteView piece;
  if (is_here) {
    const auto decode_ahead = [&] {
      const std::optional<ByteView> stored = read_ahead(segment, extent.block);
      if (stored) piece = decoder_.decode(extent, *stored, segment_offset);
    };
    // Near damage, each block is fetched with care, and a bad sector is not tried again and again.
    if (reads_ahead_ && damage_in(decode_ahead)) reads_ahead_ = false;
    if (!piece.empty()) return piece;
    return decoder_.decode(extent, reader_.fetch(segment, extent, stored_), segment_offset);
  }
  reader_.bases().read(extent, stored_, [&](const format::Extent& located, ByteView stored) {
    // In a salvaged base, a shared block is known by its new place.
    const std::optional<ByteView> recalled = decoder_.recall(located);
    piece = recalled ? *recalled : decoder_.decode(located, stored);
  });
  return piece;
}

// Once two small blocks have been asked for in a row, their neighbours come in the same call.
std::optional<ByteView> PieceReader::read_ahead(const Segment& segment,
                                                const format::BlockRef& block) {
  // More saves few further calls, and pushes the decoder's tables out of the cache.
  constexpr uint64_t kAheadBytes = 64 << 10;
  const uint64_t offset = segment.data_offset + block.offset;
  const bool follows = std::exchange(last_block_end_, offset + block.stored_bytes) == offset;
  if (offset < ahead_offset_ || last_block_end_ > ahead_offset_ + ahead_.size()) {
    if (!follows || block.stored_bytes > kAheadBytes / 2) return std::nullopt;
    const uint64_t left = format::segment_data_bytes(segment.page) - block.offset;
    ahead_offset_ = offset;
    reader_.file()->read(offset, std::min(left, kAheadBytes), ahead_);
  }
  return ahead_.view().subspan(offset - ahead_offset_, block.stored_bytes);
}

}  // namespace harc
