#include "archiver/backup/content_comparison.h"

#include "archiver/fs/holes.h"
#include "core/delta/chunked_piece.h"

namespace harc {

void ContentVerdict::add(const ContentVerdict& other) {
  differs = differs || other.differs;
  if (other.error) error = other.error;
  if (other.damage) damage = other.damage;
}

std::optional<StoredPiece> PiecesToCompare::next(const FileContent* file) {
  while (true) {
    if (rest_.count == 0) {
      std::optional<Stretch> stretch = range_.next();
      if (!stretch) return std::nullopt;
      rest_ = std::move(*stretch);
    }
    if (file != nullptr && file->status().st_size != 0 && !rest_.extent->is_data()) {
      const uint64_t end = position_ + rest_.count;
      const uint64_t data = io::next_data(file->descriptor(), position_).value_or(end);
      position_ = data < end ? data / format::kPieceBytes * format::kPieceBytes : end;
      rest_.count = end - position_;
      if (rest_.count == 0) continue;
    }
    StoredPiece piece{position_, rest_};
    piece.stretch.count = std::min(rest_.count, format::kPieceBytes);
    if (file != nullptr && rest_.extent->is_data() && rest_.extent->hash.is_zero() &&
        file->status().st_size != 0) {
      const uint64_t end = position_ + piece.stretch.count;
      piece.is_hole_on_disk =
          end <= file->size() && io::next_data(file->descriptor(), position_).value_or(end) >= end;
    }
    position_ += piece.stretch.count;
    rest_.count -= piece.stretch.count;
    return piece;
  }
}

ContentVerdict PieceComparer::compare(const FileContent& file, const StoredPiece& piece) {
  const Stretch& stretch = piece.stretch;
  const format::Extent& extent = *stretch.extent;
  if (piece.is_hole_on_disk) {
    on_disk_.resize(stretch.count);
    std::ranges::fill(on_disk_.span(), 0);
  } else if (piece.offset + stretch.count > file.size() ||
             file.read(piece.offset, stretch.count, on_disk_) || on_disk_.size() != stretch.count) {
    return {.differs = true};
  }
  if (!extent.is_data()) return {.differs = !format::all_zero(on_disk_.view())};
  if (format::piece_hash(on_disk_.view()) != extent.hash) return {.differs = true};
  if (digests_) return {.differs = !has_digests(extent)};
  const bool has_gone_by = !archive_.is_seekable() && !stretch.row.segment;
  if (has_gone_by && extent.block.base == 0) return {};

  // Anyone can write two contents with one hash.
  ContentVerdict verdict;
  const std::optional<Damage> damage = damage_in([&] {
    verdict.differs =
        std::memcmp(stretch.read(pieces_).data(), on_disk_.data(), stretch.count) != 0;
  });
  if (damage && damage->kind != ProblemKind::missing_base) verdict.damage = damage;
  return verdict;
}

bool PieceComparer::has_digests(const format::Extent& extent) {
  // The digests leave out the gaps, so those must be seen to be zeros.
  for (size_t unit = 0; unit * format::kGapBytes < on_disk_.size(); ++unit) {
    const ByteView rest = on_disk_.view().subspan(unit * format::kGapBytes);
    if (extent.gaps.test(unit) &&
        !format::all_zero(rest.first(std::min(rest.size(), format::kGapBytes))))
      return false;
  }
  delta::ChunkedPiece table;
  table.take_table(digests_->read(extent.digests), extent.kept_bytes());
  Buffer scratch;
  return delta::has_digests_of(kept_bytes_of(on_disk_.view(), extent.gaps, scratch), table);
}

}  // namespace harc
