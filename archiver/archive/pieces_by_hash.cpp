#include "archiver/archive/pieces_by_hash.h"

#include "archiver/archive/piece_reader.h"

namespace harc {
namespace {

// A sound one of the candidates, if all sound ones have the same bytes.
std::optional<format::Extent> agreed_piece(const Archive& archive,
                                           const std::vector<format::Extent>& candidates) {
  PieceReader pieces(archive);
  std::optional<format::Extent> agreed;
  Buffer bytes;
  for (const format::Extent& candidate : candidates) {
    ByteView piece;
    if (damage_in([&] { piece = pieces.read(candidate); })) continue;
    if (!agreed) {
      agreed = candidate;
      bytes.append(piece);
    }
    if (!std::ranges::equal(piece, bytes.view())) return std::nullopt;
  }
  return agreed;
}

}  // namespace

PiecesByHash::PiecesByHash(const Archive& archive) {
  Report ignored;  // A piece that cannot be found is reported by whoever needs it.
  try {
    const std::unique_ptr<SegmentCursor> segments = archive.segments(CheckLevel::quick, ignored);
    while (const std::shared_ptr<const Segment> segment = segments->next()) {
      for (const format::Entry& row : segment->page.rows) {
        for (const format::Extent& extent : row.extents) {
          if (!extent.is_data() || extent.block.base != 0) continue;
          blocks_.emplace(extent.hash.low, extent.block);
          if (!extent.parts.any()) candidates_[{extent.hash, extent.length}].push_back(extent);
        }
      }
    }
  } catch (const Error&) {
    return;  // An index that is past reading costs only the pieces that are sought in it.
  }
}

std::optional<format::Extent> PiecesByHash::find(const Archive& archive,
                                                 const format::Extent& wanted) {
  // A block that stands where it was is the one that is meant, sound or not. Its twin may be a
  // forgery.
  format::BlockRef unmoved = wanted.block;
  unmoved.base = 0;
  if (blocks_.contains({wanted.hash.low, unmoved})) return wanted;
  if (wanted.parts.any()) return find_block(archive, wanted);
  const auto found = candidates_.find({wanted.hash, wanted.length});
  if (found == candidates_.end()) return std::nullopt;
  const std::vector<format::Extent>& candidates = found->second;
  // The very block that is meant has no stand-in: once it is damaged, nothing shows what is equal.
  const auto meant = std::ranges::find_if(candidates, [&](const format::Extent& candidate) {
    return candidate.block.offset == wanted.block.offset &&
           candidate.offset_in_block == wanted.offset_in_block;
  });
  if (meant != candidates.end() && !archive.summary().salvaged) return *meant;
  if (candidates.size() == 1) return candidates[0];
  const auto [agreed, is_new] = agreed_.try_emplace(found->first);
  if (is_new) agreed->second = agreed_piece(archive, candidates);
  return agreed->second;
}

std::optional<format::Extent> PiecesByHash::find_block(const Archive& archive,
                                                       format::Extent wanted) const {
  std::optional<format::BlockRef> agreed;
  Buffer bytes;
  Buffer other;
  for (auto next = blocks_.lower_bound({wanted.hash.low, {}});
       next != blocks_.end() && next->first == wanted.hash.low; ++next) {
    const format::BlockRef& block = next->second;
    if (block.stored_bytes != wanted.block.stored_bytes ||
        block.shared_bytes != wanted.block.shared_bytes ||
        damage_in([&] { archive.file().read(block.offset, block.stored_bytes, other); }) ||
        !format::block_is_intact(other.view(), wanted.checksum_seed())) {
      continue;
    }
    if (agreed && !std::ranges::equal(other.view(), bytes.view())) return std::nullopt;
    agreed = block;
    std::swap(bytes, other);
  }
  if (!agreed) return std::nullopt;
  wanted.block = *agreed;
  return wanted;
}

}  // namespace harc
