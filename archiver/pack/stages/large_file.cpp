#include "archiver/pack/stages/large_file.h"

#include <unistd.h>

#include "archiver/scan/entry_row.h"

namespace harc {
namespace {

using format::Entry;
using format::Extent;
using format::kPieceBytes;
using format::Status;

// Rows that need no reading can be long. This keeps their pages near 20 KiB.
constexpr size_t kUnchangedExtentsPerRow = 1024;

}  // namespace

LargeFile::LargeFile(const PackContext& context, Task task, EntryReader& reader)
    : context_(context), task_(std::move(task)), model_(task_.row) {
  if (context.is_increment()) ancestry_.emplace(*context.earlier, task_);
  try {
    file_ = reader.open(task_, model_);
  } catch (const io::SystemError& error) {
    mark_absent(model_, error);
  }
}

bool LargeFile::plan_row(Batch& batch) {
  if (planned_all_ || fell_short_) return false;
  Entry& row = batch.page.rows.emplace_back(model_);
  model_.attributes.clear();
  row.start = position_;
  if (task_.is_stream) {
    plan_from_stream(batch, row);
  } else {
    if (is_unchanged() && context_.keeps_extents()) {
      plan_unchanged(row);
    } else if (file_) {
      plan_from_file(batch, row);
    }
    row.continues = position_ < model_.size;
  }
  row.size = position_;
  planned_all_ = !row.continues;
  return true;
}

void LargeFile::plan_from_stream(Batch& batch, Entry& row) {
  file_->read(position_, kPieceBytes, batch.streamed);
  if (!batch.streamed.empty()) plan_piece(batch, row, batch.streamed.size());
  row.continues = batch.streamed.size() == kPieceBytes;
}

void LargeFile::plan_unchanged(Entry& row) {
  const std::vector<Extent>& extents = task_.previous->extents;
  for (size_t count = 0; previous_index_ < extents.size() && count < kUnchangedExtentsPerRow;
       count += 1 + row.extents.back().parts.list.size() / 2) {
    row.extents.push_back(extents[previous_index_++]);
    position_ += row.extents.back().length;
  }
}

void LargeFile::plan_from_file(Batch& batch, Entry& row) {
  if (is_sparse()) {
    const uint64_t data = file_->end_of_hole(position_, model_.size);
    const uint64_t end = data < model_.size ? data / kPieceBytes * kPieceBytes : data;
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

MutableBytes LargeFile::read_piece(Batch& batch, Buffer& scratch) {
  if (task_.is_stream) return batch.streamed.span();
  Entry& row = batch.page.rows[0];
  const uint64_t length = row.extents.back().length;
  const uint64_t offset = row.size - length;
  try {
    file_->read(offset, length, scratch);
    if (scratch.size() == length) return scratch.span();
    mark(row, Status::changed, "it shrank while it was read");
  } catch (const io::SystemError& error) {
    scratch.clear();
    mark(row, Status::unreadable, error.what());
  }
  row.size = offset + scratch.size();
  row.continues = false;
  fell_short_ = true;
  return scratch.span();
}

}  // namespace harc
