#include "archiver/read/slicer.h"

namespace harc {

bool Slicer::fill(std::vector<Slice>& job) {
  job.clear();
  uint64_t data_bytes = 0;
  while (data_bytes <= format::kPieceBytes) {
    if (!rest_) {
      const std::optional<Row> row = next_row_();
      if (!row) break;
      rest_ = whole_row(*row);
    }
    // A solid block is decoded once if its segment is one job.
    if (!job.empty() && job.back().row.segment != rest_->row.segment) break;
    size_t count = 0;
    for (bool has_data = false; count < rest_->extents.size(); ++count) {
      const format::Extent& extent = rest_->extents[count];
      if (!extent.is_data()) continue;
      if (std::exchange(has_data, true)) break;
      data_bytes += extent.length;
    }
    Slice& slice = job.emplace_back(*rest_);
    if (count == rest_->extents.size()) {
      rest_.reset();
    } else {
      slice.extents = slice.extents.first(count);
      slice.is_last = false;
      rest_->extents = rest_->extents.subspan(count);
      rest_->offset += slice.bytes();
      rest_->is_first = false;
    }
    if (!slice.is_first || !slice.is_last) break;
  }
  return !job.empty();
}

Width width_for_reading(const Archive& archive, size_t threads, Storage other) {
  // A worker holds a stored block and its content. The tokens of a pipe hold their segments too,
  // and an increment may keep several solid blocks.
  const size_t blocks =
      2 + (archive.is_seekable() ? 0 : 2) + (archive.summary().bases.empty() ? 0 : 3);
  return {threads, blocks * kMaxBlockBytes + kMaxBlockBytes / 2,
          [storage = std::max(storage_of(archive.file().descriptor()), other)] { return storage; }};
}

}  // namespace harc
