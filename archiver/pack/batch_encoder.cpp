#include "archiver/pack/batch_encoder.h"

#include "archiver/fs/attributes.h"
#include "archiver/fs/metadata.h"
#include "archiver/pack/large_file.h"

namespace harc {

using format::Entry;
using format::Extent;
using format::Status;

void BatchEncoder::encode(Batch& batch) {
  store_.begin(batch, context_.options.solid && !batch.file);
  if (batch.has_piece) encode_piece(batch);
  for (const Task& task : batch.tasks) {
    encode_task(batch, task, batch.page.rows.emplace_back(row_of(task)));
    if (batch.overflowed) return;
  }
  store_.finish();
  seal(batch);
}

void BatchEncoder::seal(Batch& batch) {
  // The same numbers have other names on other machines.
  if (!context_.options.reproducible) context_.owners.name_owners_in(batch.page);
  batch.overflowed = !store_page(batch.page, store_.encoder(), batch.stored_page);
}

void BatchEncoder::encode_piece(Batch& batch) {
  Entry& row = batch.page.rows[0];
  LargeFile& file = *batch.file;
  const Extent* previous = batch.previous_piece ? &*batch.previous_piece : nullptr;
  std::optional<Extent> extent;
  if (previous != nullptr && file.is_unchanged()) extent = store_.adopt(*previous, row.path);
  if (!extent) {
    const MutableBytes piece = file.read_piece(batch, piece_);
    batch.bytes_read += piece.size();
    if (!piece.empty()) extent = store_.store(piece, file.is_sparse(), previous, row.path);
  }
  row.extents.pop_back();
  if (extent) row.extents.push_back(*extent);
}

void BatchEncoder::encode_task(Batch& batch, const Task& task, Entry& row) {
  if (!row.is_present() || task.found.mount == Found::Mount::dead) return;
  try {
    if (row.type != format::EntryType::file) {
      read_node(task, row);
    } else if (row.has_content() && !adopt_file(task, row)) {
      read_file(batch, task, row);
    }
  } catch (const io::SystemError& error) {
    if (task.found.mount != Found::Mount::none) return;
    if (!row.is_directory()) return mark_absent(row, error);
    // What it held is being packed, so the directory stays.
    const bool is_gone = status_after(error) == Status::vanished;
    mark(row, is_gone ? Status::changed : Status::incomplete,
         is_gone ? "it was moved or removed" : error.what());
  }
}

bool BatchEncoder::adopt_file(const Task& task, Entry& row) {
  if (!task.is_unchanged()) return false;
  for (const Extent& previous : task.previous->extents) {
    const std::optional<Extent> extent = store_.adopt(previous, row.path);
    if (!extent) return false;
    row.extents.push_back(*extent);
  }
  row.attributes = task.previous->attributes;
  if (row.status == Status::ok) row.stamp = stamp_of(task.found.stat);
  return true;
}

void BatchEncoder::read_file(Batch& batch, const Task& task, Entry& row) {
  SourceFile file(context_, task, cursor_, row);
  if (row.size > format::kPieceBytes) {
    batch.overflowed = true;
    return;
  }
  file.read(0, row.size, piece_);
  batch.bytes_read += piece_.size();
  if (piece_.size() != row.size) mark(row, Status::changed, "it shrank while it was read");
  row.size = piece_.size();
  file.confirm(row);
  if (piece_.empty()) return;
  const bool has_previous = task.previous && !task.previous->extents.empty();
  row.extents.push_back(store_.store(piece_.span(), file.is_sparse(),
                                     has_previous ? task.previous->extents.data() : nullptr,
                                     row.path));
}

void BatchEncoder::read_node(const Task& task, Entry& row) {
  const int directory = cursor_.directory_of(task.found);
  const char* name = task.found.name();
  if (row.type == format::EntryType::symlink) {
    try {
      row.target = io::read_link(directory, name);
    } catch (const io::SystemError& error) {
      if (error.code() != EINVAL) throw;
      throw io::SystemError(ENOENT, "read the link");  // It is no link any more.
    }
    if (row.target.size() > format::kMaxTargetBytes)
      throw io::SystemError(ENAMETOOLONG, "read the link");
  }
  std::vector<format::Attribute> attributes;
  const std::string trouble = read_attributes({directory, name}, attributes);
  // All that was read by name, which may have passed to another inode since the walk.
  const io::Stat& seen = task.found.stat;
  const std::optional<io::Stat> now = io::stat_at(directory, name);
  if (!now || (now->st_mode & S_IFMT) != (seen.st_mode & S_IFMT))
    throw io::SystemError(ENOENT, "stat");
  row.attributes = std::move(attributes);
  if (task.found.mount != Found::Mount::none) return;
  mark(row, Status::incomplete, trouble);
  // A directory's ctime moves with what it holds.
  if (row.is_directory() ? io::id_of(*now) != io::id_of(seen) : stamp_of(*now) != stamp_of(seen))
    mark(row, Status::changed, "it changed while it was read");
}

}  // namespace harc
