#include "archiver/archive/pieces_by_hash.h"

#include "archiver/archive/piece_reader.h"

namespace harc {
namespace {

// A sound one of the candidates, if all sound ones have the same bytes.
std::vector<format::Extent> agreed_piece(const Archive& archive,
                                         const std::vector<format::Extent>& candidates) {
  PieceReader pieces(archive);
  std::vector<format::Extent> agreed;
  Buffer bytes;
  for (const format::Extent& candidate : candidates) {
    ByteView piece;
    if (damage_in([&] { piece = pieces.read(candidate); })) continue;
    if (agreed.empty()) {
      agreed.push_back(candidate);
      bytes.append(piece);
    }
    if (!std::ranges::equal(piece, bytes.view())) return {};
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
  std::vector<format::Extent>& candidates = found->second;
  if (candidates.size() > 1) candidates = agreed_piece(archive, candidates);
  return candidates.empty() ? std::nullopt : std::optional(candidates[0]);
}

}  // namespace harc
