#include "archiver/archive/piece_reader.h"

#include "core/format/wire.h"

namespace harc {

ByteView PieceReader::read(const format::Extent& extent, const Segment* segment) {
  if (extent.parts.any()) {
    if (!parts_) parts_.emplace(bases_);
    parts_->fetch(extent.parts);
  }
  std::optional<ByteView> piece = cached_piece(extent);
  if (piece) return *piece;
  blocks_.read(extent, segment, [&](const format::Extent& located, ByteView stored) {
    // In a salvaged base, a shared block is known by its new address.
    piece = cached_piece(located);
    if (!piece) piece = decode(located, stored);
  });
  return *piece;
}

void PieceReader::check_own_block(const format::Extent& extent, const Segment* segment) {
  if (extent.block.base != 0) return;
  if (!extent.parts.any()) {
    read(extent, segment);
  } else if (extent.block != shared_[0].address) {
    blocks_.read(extent, segment,
                 [&](const format::Extent&, ByteView stored) { decode_block(extent, stored); });
  }
}

void PieceReader::check_own_checksum(const format::Extent& extent, const Segment* segment) {
  if (extent.block.base != 0 || extent.block == last_checked_) return;
  blocks_.read(extent, segment, [&](const format::Extent&, ByteView stored) {
    if (!format::block_is_intact(stored, extent.checksum_seed()))
      format::throw_damaged("a block fails its checksum");
  });
  last_checked_ = extent.block;
}

std::optional<ByteView> PieceReader::cached_piece(const format::Extent& extent) {
  if (extent.block.shared_bytes == 0) return std::nullopt;
  auto* block = std::ranges::find(shared_, extent.block, &SharedBlock::address);
  if (block == shared_.end()) return std::nullopt;
  std::rotate(shared_.begin(), block, block + 1);
  return checked_piece(extent, shared_[0].bytes.view());
}

ByteView PieceReader::decode(const format::Extent& extent, ByteView stored) {
  const std::optional<ByteView> piece = checked_piece(extent, decode_block(extent, stored));
  if (!piece) format::throw_damaged("its content does not match its hash");
  return *piece;
}

ByteView PieceReader::decode_block(const format::Extent& extent, ByteView stored) {
  const bool is_shared = extent.block.shared_bytes != 0;
  if (is_shared) {
    std::rotate(shared_.begin(), shared_.end() - 1, shared_.end());
    shared_[0].address = {};
  }
  Buffer& scratch = is_shared ? shared_[0].bytes : block_;
  scratch.clear();
  scratch.resize(is_shared ? extent.block.shared_bytes : extent.bytes_in_block());
  const auto decode_with = [&](format::BlockDecoder& decoder) {
    return decoder.decode_block(stored, extent.checksum_seed(), scratch.span());
  };
  const ByteView block =
      decoders_ != nullptr ? decoders_->use(decode_with) : decode_with(own_decoder_);
  if (is_shared) {
    if (block.data() != scratch.data()) std::ranges::copy(block, scratch.data());
    shared_[0].address = extent.block;
  }
  return block;
}

std::optional<ByteView> PieceReader::checked_piece(const format::Extent& extent, ByteView block) {
  ByteView piece = block.subspan(extent.offset_in_block, extent.bytes_in_block());
  if (extent.parts.any()) piece = parts_.value().join(extent.parts, piece);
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

}  // namespace harc
