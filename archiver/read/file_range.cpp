#include "archiver/read/file_range.h"

namespace harc {

FileRange::FileRange(FileRows rows, uint64_t offset, uint64_t length)
    : rows_(std::move(rows)),
      row_(rows_().value()),
      from_(offset),
      until_(offset + std::min(length, UINT64_MAX - offset)),
      position_(row_.entry->start) {}

std::optional<Stretch> FileRange::next() {
  while (true) {
    if (next_extent_ == row().extents.size()) {
      if (!row().continues || position_ >= until_) return std::nullopt;
      row_ = rows_().value();
      next_extent_ = 0;
      continue;
    }
    const format::Extent& extent = row().extents[next_extent_++];
    const uint64_t start = std::exchange(position_, position_ + extent.length);
    const uint64_t from = std::max(start, from_);
    const uint64_t until = std::min(position_, until_);
    if (from < until) return Stretch{row_, &extent, from - start, until - from};
  }
}

}  // namespace harc
