#include "archiver/pack/stages/batch_encoder.h"

#include "archiver/fs/acl.h"
#include "archiver/fs/metadata.h"
#include "archiver/pack/stages/large_file.h"
#include "archiver/scan/entry_row.h"

namespace harc {

using format::Entry;
using format::Extent;
using format::Status;

namespace {

bool holds_owner_ids(const format::Attribute& attribute) {
  return attribute.name == kAccessAcl || attribute.name == "security.capability";
}

}  // namespace

void BatchEncoder::encode(Batch& batch) {
  store_.begin(batch, context_.options.solid && !batch.file);
  if (batch.has_piece) encode_piece(batch);
  for (const Task& task : batch.tasks) {
    encode_task(batch, task, batch.page.rows.emplace_back(task.row));
    if (batch.overflowed) return;
  }
  store_.finish();
  seal(batch);
}

void BatchEncoder::seal(Batch& batch) {
  // The same numbers have other names on other machines.
  if (!context_.options.reproducible) context_.source.name_owners_in(batch.page);
  batch.overflowed = !context_.encoders.use([&](format::BlockEncoder& encoder) {
    return store_page(batch.page, encoder, batch.stored_page);
  });
}

void BatchEncoder::encode_piece(Batch& batch) {
  Entry& row = batch.page.rows[0];
  LargeFile& file = *batch.file;
  const Extent* previous = batch.previous_piece ? &*batch.previous_piece : nullptr;
  const uint64_t offset = row.size - row.extents.back().length;
  std::optional<Extent> extent;
  if (previous != nullptr && file.is_unchanged()) extent = store_.take_over(*previous, row.path);
  if (!extent) extent = store_.take_encoded(file.source(), offset);
  if (!extent) {
    const MutableBytes piece = file.read_piece(batch, piece_);
    batch.bytes_read += piece.size();
    if (!piece.empty())
      extent = store_.store(piece, {row.path, offset, file.is_sparse(), previous, file.ancestry()});
  }
  row.extents.pop_back();
  if (extent) row.extents.push_back(*extent);
}

void BatchEncoder::encode_task(Batch& batch, const Task& task, Entry& row) {
  if (!row.is_present()) return;
  try {
    if (row.type != format::EntryType::file) {
      reader_->complete(task, row);
    } else if (row.has_content() && !take_over_file(task, row)) {
      read_file(batch, task, row);
    }
  } catch (const io::SystemError& error) {
    mark_absent(row, error);
  }
}

bool BatchEncoder::take_over_file(const Task& task, Entry& row) {
  if (!task.is_unchanged()) return false;
  // Each user namespace shows its own numbers in these.
  if (std::ranges::any_of(task.previous->attributes, holds_owner_ids)) {
    Entry now = row;
    reader_->complete(task, now);
    if (now.status != row.status || now.attributes != task.previous->attributes) return false;
  }
  for (const Extent& previous : task.previous->extents) {
    const std::optional<Extent> extent = store_.take_over(previous, row.path);
    if (!extent) return false;
    row.extents.push_back(*extent);
  }
  row.attributes = task.previous->attributes;
  if (row.status == Status::ok) row.stamp = stamp_of(task.found.stat);
  return true;
}

void BatchEncoder::read_file(Batch& batch, const Task& task, Entry& row) {
  const std::unique_ptr<SourceFile> file = reader_->open(task, row);
  if (row.size > format::kPieceBytes) {
    batch.overflowed = true;
    return;
  }
  if (std::optional<Extent> extent = store_.take_encoded(*file, 0))
    return row.extents.push_back(std::move(*extent));
  file->read(0, row.size, piece_);
  batch.bytes_read += piece_.size();
  if (piece_.size() != row.size) mark(row, Status::changed, "it shrank while it was read");
  row.size = piece_.size();
  file->confirm(row);
  if (piece_.empty()) return;
  const bool has_previous = task.previous && !task.previous->extents.empty();
  std::optional<Ancestry> ancestry;
  if (context_.is_increment()) ancestry.emplace(*context_.earlier, task);
  row.extents.push_back(store_.store(
      piece_.span(),
      {row.path, 0, file->is_sparse(), has_previous ? task.previous->extents.data() : nullptr,
       ancestry ? &*ancestry : nullptr}));
}

}  // namespace harc
