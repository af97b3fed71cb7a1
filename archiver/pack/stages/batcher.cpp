#include "archiver/pack/stages/batcher.h"

namespace harc {
namespace {

constexpr size_t kPathBytesPerBatch = size_t{256} << 10;

}  // namespace

bool Batcher::fill(Batch& batch) {
  batch.reset();
  if (continue_large_file(batch)) return true;
  const size_t max_entries = alone_                   ? 1
                             : context_.options.solid ? kEntriesPerSolidBatch
                                                      : kEntriesPerBatch;
  uint64_t bytes = 0;
  size_t path_bytes = 0;
  while (batch.tasks.size() < max_entries && path_bytes < kPathBytesPerBatch) {
    if (!waiting_) waiting_ = feed_();
    if (!waiting_) break;
    if (needs_rows(*waiting_)) {
      if (!batch.tasks.empty()) break;
      large_file_ =
          std::make_shared<LargeFile>(context_, *std::exchange(waiting_, std::nullopt), *reader_);
      return continue_large_file(batch);
    }
    bytes += bytes_to_store(*waiting_);
    if (bytes > format::kPieceBytes) break;
    path_bytes += waiting_->row.path.size();
    batch.tasks.push_back(std::move(*waiting_));
    waiting_.reset();
  }
  return !batch.tasks.empty();
}

bool Batcher::continue_large_file(Batch& batch) {
  if (large_file_ && !large_file_->plan_row(batch)) large_file_.reset();
  batch.file = large_file_;
  return batch.file != nullptr;
}

bool Batcher::needs_rows(const Task& task) const {
  return task.has_content() && (alone_ || task.is_stream || task.row.size > format::kPieceBytes);
}

uint64_t Batcher::bytes_to_store(const Task& task) const {
  if (!task.has_content() || (task.is_unchanged() && context_.keeps_extents())) return 0;
  return task.row.size;
}

}  // namespace harc
