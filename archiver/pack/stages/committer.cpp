#include "archiver/pack/stages/committer.h"

#include "archiver/pack/stages/batcher.h"
#include "archiver/read/row_status.h"

namespace harc {

void Committer::commit(Batch& batch) {
  if (!batch.file && (batch.overflowed || leaders_.is_needed_for(batch))) {
    pack_each_alone(batch.tasks);
  } else {
    write(batch);
  }
  batch.file.reset();
}

void Committer::pack_each_alone(std::vector<Task>& tasks) {
  auto next = tasks.begin();
  const auto feed = [&]() -> std::optional<Task> {
    if (next == tasks.end()) return std::nullopt;
    leaders_.reassign(*next);
    return std::move(*next++);
  };
  Batcher batcher(context_, feed, true);
  for (Batch batch; batcher.fill(batch);) {
    encoder_.encode(batch);
    write(batch);
  }
}

void Committer::write(Batch& batch) {
  bytes_read_ += batch.bytes_read;
  std::vector<format::Entry>& rows = batch.page.rows;
  if (batch.file) {
    const RowSettler::Verdict verdict = batch.file->settle(rows[0]);
    if (verdict == RowSettler::Verdict::drop) return;
    if (verdict == RowSettler::Verdict::changed) encoder_.seal(batch);
  }
  if (batch.overflowed) throw std::logic_error("one entry does not fit a page");
  const uint64_t offset =
      writer_.add_segment(batch.page, batch.stored_page.view(), batch.data.view());
  catalog_.add_page(batch.page, batch.stored_page.view(),
                    offset + format::kHeaderBytes + batch.stored_page.size(), batch.digests);

  uint64_t bytes = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    const format::Entry& row = rows[i];
    if (row.has_content()) bytes += row.size - row.start;
    if (row.continues) continue;
    const Task& task = batch.file ? batch.file->task() : batch.tasks[i];
    context_.source.note_written(task, row);
    leaders_.note(task, row);
    report_status(row, context_.report);
    if (row.is_present()) context_.report.entry(row.path);
  }
  context_.report.bytes_done += bytes;
}

}  // namespace harc
