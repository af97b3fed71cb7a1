#include "archiver/pack/stages/row_settler.h"

namespace harc {

using format::Entry;
using format::Extent;
using format::Status;

void append_hole(Entry& row, uint64_t length) {
  if (length == 0) return;
  if (row.extents.empty() || row.extents.back().kind != Extent::Kind::hole)
    row.extents.emplace_back();
  row.extents.back().length += length;
}

RowSettler::Verdict RowSettler::settle(Entry& row, const SourceFile* file) {
  if (closed_) return Verdict::drop;
  closed_ = !row.continues;
  const Status status = row.status;
  if (closed_ && file != nullptr) file->confirm(row);
  const bool has_data = std::ranges::any_of(row.extents, &Extent::is_data);
  if (has_data && !held_hole_) return row.status == status ? Verdict::keep : Verdict::changed;

  std::vector<Extent> extents = std::exchange(row.extents, {});
  if (held_hole_) {
    append_hole(row, row.start - held_hole_->start);
    row.start = held_hole_->start;
    row.attributes = std::move(held_hole_->attributes);
    held_hole_.reset();
  }
  for (const Extent& extent : extents) {
    if (extent.is_data()) {
      row.extents.push_back(extent);
    } else {
      append_hole(row, extent.length);
    }
  }
  if (has_data || closed_) return Verdict::changed;
  held_hole_ = std::move(row);
  return Verdict::drop;
}

}  // namespace harc
