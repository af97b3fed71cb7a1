#include "archiver/pack/large_file.h"

#include <unistd.h>

namespace harc {
namespace {

using format::Entry;
using format::Extent;
using format::kPieceBytes;
using format::Status;

// Rows that need no reading can be long. This keeps their pages near 20 KiB.
constexpr size_t kUnchangedExtentsPerRow = 1024;

void append_hole(Entry& row, uint64_t length) {
  if (length == 0) return;
  if (row.extents.empty() || row.extents.back().kind != Extent::Kind::hole)
    row.extents.emplace_back();
  row.extents.back().length += length;
}

}  // namespace

LargeFile::LargeFile(const PackContext& context, Task task, SourceCursor& cursor)
    : context_(context), task_(std::move(task)), model_(row_of(task_)) {
  if (task_.found.is_stream()) {
    const bool reproducible = context.options.reproducible;
    model_.mode = 0600;
    model_.uid = reproducible ? 0 : ::geteuid();
    model_.gid = reproducible ? 0 : ::getegid();
    model_.mtime = context.options.time.value_or(reproducible ? format::Time{} : context.started);
    stream_.emplace(*task_.found.start);
    return;
  }
  try {
    file_.emplace(context, task_, cursor, model_);
  } catch (const io::SystemError& error) {
    mark_absent(model_, error);
  }
}

bool LargeFile::plan_row(Batch& batch) {
  if (planned_all_ || fell_short_) return false;
  Entry& row = batch.page.rows.emplace_back(model_);
  model_.attributes.clear();
  row.start = position_;
  if (stream_) {
    plan_from_stream(batch, row);
  } else {
    if (is_unchanged() && context_.is_increment()) {
      plan_unchanged(row);
    } else if (file_) {
      plan_from_disk(batch, row);
    }
    row.continues = position_ < model_.size;
  }
  row.size = position_;
  planned_all_ = !row.continues;
  return true;
}

void LargeFile::plan_from_stream(Batch& batch, Entry& row) {
  batch.streamed.resize(kPieceBytes);
  batch.streamed.resize(stream_->read(batch.streamed.span()));
  if (!batch.streamed.empty()) plan_piece(batch, row, batch.streamed.size());
  row.continues = batch.streamed.size() == kPieceBytes;
}

void LargeFile::plan_unchanged(Entry& row) {
  const std::vector<Extent>& extents = task_.previous->extents;
  while (previous_index_ < extents.size() && row.extents.size() < kUnchangedExtentsPerRow) {
    row.extents.push_back(extents[previous_index_++]);
    position_ += row.extents.back().length;
  }
}

void LargeFile::plan_from_disk(Batch& batch, Entry& row) {
  if (is_sparse()) {
    const std::optional<uint64_t> data = io::next_data(file_->descriptor(), position_);
    io::Stat now{};
    if (!data && ::fstat(file_->descriptor(), &now) == 0) {
      // No more data is also what a file says that has shrunk, and its lost end is no hole.
      model_.size = std::clamp(static_cast<uint64_t>(now.st_size), position_, model_.size);
    }
    const uint64_t end =
        data && *data < model_.size ? *data / kPieceBytes * kPieceBytes : model_.size;
    append_hole(row, end - position_);
    position_ = end;
  }
  if (position_ < model_.size)
    plan_piece(batch, row, std::min(kPieceBytes, model_.size - position_));
}

void LargeFile::plan_piece(Batch& batch, Entry& row, uint64_t length) {
  if (task_.previous) {
    const std::vector<Extent>& extents = task_.previous->extents;
    while (previous_index_ < extents.size() && previous_offset_ < position_) {
      previous_offset_ += extents[previous_index_++].length;
    }
    if (previous_index_ < extents.size() && previous_offset_ == position_ &&
        extents[previous_index_].is_data()) {
      batch.previous_piece = extents[previous_index_];
    }
  }
  row.extents.push_back({.kind = Extent::Kind::data, .length = length});
  batch.has_piece = true;
  position_ += length;
}

MutableBytes LargeFile::read_piece(Batch& batch, Buffer& room) {
  if (stream_) return batch.streamed.span();
  Entry& row = batch.page.rows[0];
  const uint64_t length = row.extents.back().length;
  const uint64_t offset = row.size - length;
  try {
    file_->read(offset, length, room);
    if (room.size() == length) return room.span();
    mark(row, Status::changed, "it shrank while it was read");
  } catch (const io::SystemError& error) {
    room.clear();
    mark(row, Status::unreadable, error.what());
  }
  row.size = offset + room.size();
  row.continues = false;
  fell_short_ = true;
  return room.span();
}

LargeFile::Verdict LargeFile::settle(Entry& row) {
  if (closed_) return Verdict::drop;
  closed_ = !row.continues;
  const Status status = row.status;
  if (closed_ && file_) file_->confirm(row);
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
