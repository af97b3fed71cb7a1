#include "archiver/pack/delta/delta_finder.h"

#include "archiver/archive/damage.h"
#include "core/delta/parts_builder.h"

namespace harc {
namespace {

constexpr size_t kSmallestDeltaBytes = 2048;
// After this many pieces without a match, only a window of each is looked at.
constexpr uint32_t kPatience = 2;
constexpr size_t kWindowBytes = 48 << 10;
// Less new content than this is no reason to search the whole old file.
constexpr size_t kWorthSearchingBytes = 96 << 10;
constexpr size_t kMostOldPieces = 8;

// Where an old piece's kept bytes lie, with its own block named like the others.
format::Parts layout_of(const format::Extent& extent) {
  format::Parts layout = extent.parts;
  if (!layout.any()) layout.list = {{0, 0, static_cast<uint32_t>(extent.kept_bytes())}};
  layout.blocks.push_back(extent.as_part_block());
  for (format::Part& part : layout.list) {
    if (part.block == 0)
      part = {static_cast<uint32_t>(layout.blocks.size()), extent.offset_in_block + part.offset,
              part.length};
  }
  return layout;
}

}  // namespace

format::Parts DeltaFinder::find(ByteView kept, uint64_t offset, const delta::ChunkedPiece* chunks,
                                Ancestry& ancestry) {
  if (kept.size() < kSmallestDeltaBytes) return {};
  kept_ = kept;
  offset_ = static_cast<int64_t>(offset);
  chunks_ = chunks;
  const bool is_lost = ancestry.misses >= kPatience;
  OldFile* const related = ancestry.related;
  for (size_t number = 0; OldFile* file = related != nullptr ? related : ancestry.candidate(number);
       ++number) {
    format::Parts parts = find_in(*file, ancestry, is_lost);
    if (parts.any()) return parts;
    if (related != nullptr) break;
  }
  ++ancestry.misses;
  return {};
}

format::Parts DeltaFinder::find_in(OldFile& file, Ancestry& ancestry, bool is_lost) {
  using Coverage = OldFile::Coverage;
  const bool is_related = ancestry.related == &file;
  const std::vector<uint32_t> firsts =
      is_lost ? probe(file.index(is_related ? Coverage::whole : Coverage::sample, old_))
              : std::vector{file.piece_at(offset_ + static_cast<int64_t>(kept_.size() / 2) +
                                          ancestry.drift)};
  if (firsts.empty()) return {};
  if (chunks_ == nullptr) {
    own_chunks_.cut(kept_, old_.proof());
    chunks_ = &own_chunks_;
  }
  matcher_.start(*chunks_);
  tried_.clear();
  match(file, firsts[0]);
  match_neighbours(file);

  const bool shares_much = matcher_.unmatched_bytes() < kept_.size() - kept_.size() / 8;
  if (matcher_.unmatched_bytes() >= std::min(kWorthSearchingBytes, kept_.size()) &&
      tried_.size() < file.piece_count() &&
      (is_related || shares_much || old_.proof() == delta::Proof::sha256)) {
    for (const uint32_t number :
         file.index(Coverage::whole, old_).likely_pieces(matcher_.unmatched_fingerprints()))
      match(file, number);
    match_neighbours(file);
  }

  delta::OldLayouts layouts;
  for (const uint32_t number : tried_) layouts[number] = layout_of(file.piece(number));
  format::Parts parts = delta::build_parts(kept_.size(), matcher_.matches(), layouts);
  // A header that two files share does not make one the other's predecessor.
  if (!parts.any() || (!is_related && parts.own_bytes() > kept_.size() - kept_.size() / 8))
    return parts;
  const delta::Match& longest =
      *std::ranges::max_element(matcher_.matches(), {}, &delta::Match::length);
  ancestry.drift =
      file.offset_of(longest.old_piece) + longest.old_offset - offset_ - longest.offset;
  ancestry.related = &file;
  ancestry.misses = 0;
  return parts;
}

void DeltaFinder::match(OldFile& file, uint32_t number) {
  if (number >= file.piece_count() || matcher_.unmatched_bytes() < delta::kMinMatchBytes ||
      tried_.size() == kMostOldPieces || !tried_.insert(number).second)
    return;
  // What is damaged is simply stored again.
  damage_in([&] { matcher_.match(old_.get(file.piece(number))->chunks, number); });
}

// What comes before the first match or after the last may lie in the old piece next to theirs.
void DeltaFinder::match_neighbours(OldFile& file) {
  if (matcher_.matches().empty()) return;
  const delta::Match first = matcher_.matches().front();
  const delta::Match last = matcher_.matches().back();
  if (first.offset >= first.old_offset + delta::kMinMatchBytes) match(file, first.old_piece - 1);
  if (kept_.size() - last.offset + last.old_offset >=
      file.piece(last.old_piece).kept_bytes() + delta::kMinMatchBytes)
    match(file, last.old_piece + 1);
}

std::vector<uint32_t> DeltaFinder::probe(const delta::PieceIndex& index) {
  window_.cut(kept_.last(std::min(kept_.size(), kWindowBytes)), old_.proof());
  std::vector<uint64_t> fingerprints;
  for (const delta::Chunk& chunk : window_.chunks()) fingerprints.push_back(chunk.fingerprint);
  return index.likely_pieces(std::move(fingerprints));
}

}  // namespace harc
