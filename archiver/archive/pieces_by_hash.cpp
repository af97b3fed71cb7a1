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
          if (extent.is_data() && extent.block.base == 0)
            candidates_[{extent.hash, extent.length}].push_back(extent);
        }
      }
    }
  } catch (const Error&) {
    return;  // An index that is past reading costs only the pieces that are sought in it.
  }
}

std::optional<format::Extent> PiecesByHash::find(const Archive& archive,
                                                 const format::Extent& wanted) {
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

}  // namespace harc
