#include "archiver/unpack/file_restore.h"

#include "archiver/unpack/existing.h"
#include "archiver/unpack/restore_metadata.h"

namespace harc {

using format::Entry;
using format::Extent;

namespace {

void compare_slice(ExistingFile& file, const Slice& slice, RestoreWorker& worker) {
  slice.for_each_extent([&](uint64_t offset, const Extent& extent) {
    if (!extent.is_data()) return file.compare_hole(offset, extent.length, worker.scratch);
    if (file.may_be_equal())
      file.compare(offset, worker.pieces.read(extent, slice.row.segment.get()), worker.scratch);
  });
}

}  // namespace

template <typename Work>
void FileRestore::catch_failure(Work work) {
  if (failed_) return;
  try {
    std::optional<Damage> damage = damage_in(work);
    if (damage && !failed_.exchange(true)) damage_ = std::move(damage);
  } catch (const io::SystemError& error) {
    if (!failed_.exchange(true)) error_ = error;
  }
}

FileRestore::FileRestore(RestoreContext& context, const Slice& first, Place place,
                         RestoreWorker& worker)
    : context_(context), entry_(first.row.entry), place_(std::move(place)) {
  catch_failure([&] { begin(first, worker); });
}

void FileRestore::begin(const Slice& first, RestoreWorker& worker) {
  const UnpackOptions& options = context_.options;
  if (place_.parent.is_fresh && options.dry_run) return;
  const int directory = place_.directory(worker.cursor);
  const std::optional<io::Stat> status =
      place_.parent.is_fresh ? std::nullopt : io::stat_at(directory, place_.name());
  if (status) {
    if (!options.overwrite) {
      existing_.emplace(context_, directory, place_.name(), *status, *entry_);
      return;
    }
    if (is_already_there(first, directory, *status, worker)) return;
    check_replaceable(directory, place_.name(), *status);
    replaces_ = true;
  }
  place_.parent.is_fresh = !status;
  if (options.dry_run) return;
  const bool is_plain = entry_->attributes.empty() && !place_.parent.passes_acl;
  new_file_.emplace(directory, entry_->path, is_plain ? entry_->mode & ACCESSPERMS : 0600,
                    place_.parent.is_object_store);
}

// A small file is worth comparing before it is replaced, which costs a flush. Of a large one, the
// rest is not known yet.
bool FileRestore::is_already_there(const Slice& first, int directory, const io::Stat& status,
                                   RestoreWorker& worker) {
  if (!first.is_last || static_cast<uint64_t>(status.st_size) != entry_->size) return false;
  try {
    ExistingFile file(context_, directory, place_.name(), status, *entry_);
    // Damage is met again when the file is written, and reported then.
    if (damage_in([&] { compare_slice(file, first, worker); })) return false;
    return !file.differs(entry_->size) &&
           (status.st_nlink == 1 || context_.reserve_inode(io::id_of(status)));
  } catch (const io::SystemError&) {
    return false;  // A file that cannot be read is the first that a restore should replace.
  }
}

void FileRestore::put(const Slice& slice, RestoreWorker& worker) {
  catch_failure([&] {
    if (existing_) compare_slice(*existing_, slice, worker);
    if (!new_file_) return;
    slice.for_each_extent([&](uint64_t offset, const Extent& extent) {
      if (extent.is_data())
        put_piece(offset, worker.pieces.read(extent, slice.row.segment.get()), extent.gaps, worker);
    });
  });
}

void FileRestore::put_piece(uint64_t offset, ByteView piece, const format::Gaps& gaps,
                            RestoreWorker& worker) {
  catch_failure([&] {
    if (existing_) existing_->compare(offset, piece, worker.scratch);
    if (new_file_) new_file_->write(offset, piece, gaps);
  });
}

bool FileRestore::finish(const Entry& last_row, RestoreWorker& worker) {
  if (!last_row.is_present()) return false;
  const bool differs = existing_ && existing_->differs(last_row.size);
  if (new_file_) catch_failure([&] { complete(last_row, worker); });
  new_file_.reset();
  if (damage_) {
    context_.report.problem(damage_->kind, entry_->path, damage_->detail);
    if (entry_->leads_group) context_.leaders.set_failure(entry_->path, *damage_);
  } else if (error_) {
    report_failure(context_, *entry_, place_, *error_);
    if (entry_->leads_group) {
      context_.leaders.set_failure(
          entry_->path,
          {ProblemKind::not_restored,
           "the file that it is a hard link to failed, and a pipe cannot go back for it"});
    }
  } else if (differs) {
    context_.conflict(*entry_, kDiffers);
  } else {
    context_.count_restored(last_row, place_);
  }
  return !failed_ && !differs;
}

void FileRestore::complete(const Entry& last_row, RestoreWorker& worker) {
  const int file = new_file_->descriptor();
  new_file_->set_size(last_row.size);
  // A server may set the mtime anew when the last of the content reaches it.
  if (place_.parent.is_remote && context_.options.sync) io::sync(file);
  apply_metadata(context_, {file}, *entry_, place_.parent.passes_acl);
  // The old file must not go before the new one is on the disk.
  if (replaces_ && context_.options.sync) io::sync(file);
  new_file_->publish(place_.directory(worker.cursor), place_.name(), replaces_);
}

}  // namespace harc
