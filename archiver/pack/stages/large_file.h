// A file or a stream that is packed a row at a time, so that its pieces go to all threads. Each
// row is a hole, if there is one, and the piece after it.
#pragma once

#include "archiver/pack/delta/ancestry.h"
#include "archiver/pack/stages/batch.h"
#include "archiver/pack/stages/row_settler.h"

namespace harc {

class LargeFile {
 public:
  // A file that cannot be opened becomes one row that says so.
  LargeFile(const PackContext& context, Task task, EntryReader& reader);

  const Task& task() const { return task_; }
  // Only for a row that has a piece.
  SourceFile& source() { return *file_; }
  bool is_sparse() const { return file_ && file_->is_sparse(); }
  bool is_unchanged() const { return file_ && file_->is_unchanged(); }

  // Null unless this is an increment.
  Ancestry* ancestry() { return ancestry_ ? &*ancestry_ : nullptr; }

  // For the planner. Puts the next row into the batch; false if there is none.
  bool plan_row(Batch& batch);

  // For any worker. Reads the row's last extent, and makes it the last row if that falls short.
  MutableBytes read_piece(Batch& batch, Buffer& scratch);

  // For the committer.
  RowSettler::Verdict settle(format::Entry& row) { return settler_.settle(row, file_.get()); }

 private:
  void plan_from_stream(Batch& batch, format::Entry& row);
  void plan_unchanged(format::Entry& row);
  void plan_from_file(Batch& batch, format::Entry& row);
  void plan_piece(Batch& batch, format::Entry& row, uint64_t length);

  const PackContext& context_;
  Task task_;
  format::Entry model_;
  std::optional<Ancestry> ancestry_;
  std::unique_ptr<SourceFile> file_;

  uint64_t position_ = 0;
  bool planned_all_ = false;
  size_t previous_index_ = 0;
  uint64_t previous_offset_ = 0;

  std::atomic<bool> fell_short_ = false;

  RowSettler settler_;
};

}  // namespace harc
