#include "archiver/pack/stages/committer.h"

#include <algorithm>
#include <climits>

#include "archiver/pack/stages/batcher.h"
#include "archiver/read/row_status.h"

namespace harc {

void Committer::commit(Batch& batch) {
  if (!batch.file && (batch.overflowed || leaders_.is_needed_for(batch))) {
    pack_each_alone(batch.tasks);
  } else {
    write(batch);
  }
  // Here and not when it is filled again, since that stage has more to do.
  batch.reset();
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

void Committer::put(const Batch& batch) {
  const uint64_t offset =
      writer_.add_segment(batch.page, batch.stored_page.view(), batch.data.view());
  catalog_.add_page(batch.page, batch.stored_page.view(),
                    offset + format::kHeaderBytes + batch.stored_page.size(), batch.digests);
}

// Files that were read and then found in a base, as after a copy, leave short pages and no data.
// Such pages are joined, unless they hold what could take the result past a limit.
bool Committer::may_join(const Batch& batch) const {
  const auto is_plain = [](const format::Entry& row) {
    return row.attributes.empty() && row.part_count() == 0 &&
           row.path.size() + row.leader.size() + row.target.size() < PATH_MAX;
  };
  return context_.is_increment() && !batch.file && batch.data.empty() &&
         batch.page.rows.size() < kEntriesPerBatch &&
         std::ranges::all_of(batch.page.rows, is_plain);
}

void Committer::join(const Batch& batch) {
  for (const format::Entry& row : batch.page.rows) {
    for (format::Extent& extent : joined_.page.rows.emplace_back(row).extents) {
      if (extent.digests.is_new)
        extent.digests = joined_.digests.add_table(batch.digests.view(extent.digests));
    }
  }
  if (joined_.page.rows.size() >= kEntriesPerSolidBatch) finish();
}

void Committer::finish() {
  if (joined_.page.rows.empty()) return;
  encoder_.seal(joined_);
  if (joined_.overflowed) throw std::logic_error("joined pages do not fit a page");
  put(joined_);
  joined_.reset();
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
  if (may_join(batch)) {
    join(batch);
  } else {
    finish();
    put(batch);
  }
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
