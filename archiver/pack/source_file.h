// Opening and judging a regular file that may be changing under us.
#pragma once

#include "archiver/pack/batch.h"
#include "archiver/pack/file_content.h"

namespace harc {

// The row of a task as far as the walk knows it.
format::Entry row_of(const Task& task);

// Turns a row into the record of an entry that is not stored.
void mark_absent(format::Entry& row, format::Status status, std::string note);
void mark_absent(format::Entry& row, const io::SystemError& error);
// Raises the status of a row that is stored all the same. Nothing happens for an empty note.
void mark(format::Entry& row, format::Status status, std::string_view note);

class SourceFile {
 public:
  // Opens the task's file and describes it in `row`, as it is now. Throws io::SystemError.
  SourceFile(const PackContext& context, const Task& task, SourceCursor& cursor,
             format::Entry& row);

  int descriptor() const { return content_.descriptor(); }
  // Whether zeros are to be stored as holes.
  bool is_sparse() const { return sparse_; }
  // Whether it is still the file that the earlier archive holds.
  bool is_unchanged() const { return unchanged_; }

  // Makes `into` the next `length` bytes, or as many as there are. From any thread.
  void read(uint64_t offset, size_t length, Buffer& into);

  // After the last read: marks the row if the file changed meanwhile.
  void confirm(format::Entry& row) const;

 private:
  FileContent content_;
  std::atomic<bool> goes_on_ = false;  // Past the size that it gave.
  bool sparse_ = false;
  bool unchanged_ = false;
};

}  // namespace harc
