#include "archiver/unpack/file_restore.h"

#include <unistd.h>

#include "archiver/unpack/existing.h"
#include "archiver/unpack/restore_metadata.h"

namespace harc {

using format::Entry;
using format::Extent;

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
      differs_ = !open_existing(directory, *status);
      return;
    }
    if (is_already_there(first, directory, *status, worker)) return;
    check_replaceable(directory, place_.name(), *status);
    replaces_ = true;
  }
  if (options.dry_run) return;
  const bool is_plain = entry_->attributes.empty() && !place_.parent.passes_acl;
  new_file_.emplace(directory, entry_->path, is_plain ? entry_->mode & ACCESSPERMS : 0600);
}

bool FileRestore::open_existing(int directory, const io::Stat& status) {
  if (!S_ISREG(status.st_mode)) return false;
  existing_bytes_ = static_cast<uint64_t>(status.st_size);
  const ReadAccess access(context_, directory, place_.name(), status);
  existing_ = io::open_to_read(directory, place_.name());
  return io::id_of(io::stat(existing_.get())) == io::id_of(status) &&
         has_metadata(context_, {existing_.get()}, status, *entry_);
}

// A small file is worth comparing before it is replaced, which costs a flush. Of a large one, the
// rest is not known yet.
bool FileRestore::is_already_there(const Slice& first, int directory, const io::Stat& status,
                                   RestoreWorker& worker) {
  if (!first.is_last || static_cast<uint64_t>(status.st_size) != entry_->size) return false;
  try {
    differs_ = !open_existing(directory, status);
    first.for_each_extent(
        [&](uint64_t offset, const Extent& extent) { compare(offset, extent, worker); });
  } catch (const io::SystemError&) {
    differs_ = true;  // A file that cannot be read is the first that a restore should replace.
  }
  existing_ = io::File();
  return !differs_.exchange(false) &&
         (status.st_nlink == 1 || context_.reserve_inode(io::id_of(status)));
}

void FileRestore::put(const Slice& slice, RestoreWorker& worker) {
  catch_failure([&] {
    slice.for_each_extent([&](uint64_t offset, const Extent& extent) {
      if (existing_) compare(offset, extent, worker);
      if (!new_file_) return;
      if (extent.is_data())
        put_piece(offset, worker.pieces.read(extent, slice.row.segment.get()), extent.gaps, worker);
    });
  });
}

void FileRestore::put_piece(uint64_t offset, ByteView piece, const format::Gaps& gaps,
                            RestoreWorker& worker) {
  catch_failure([&] {
    if (existing_)
      compare(offset, {Extent::Kind::data, piece.size(), format::piece_hash(piece)}, worker);
    if (!new_file_) return;
    gaps.for_each_stretch(piece.size(), [&](size_t start, size_t bytes) {
      io::write_at(new_file_->descriptor(), offset + start, piece.subspan(start, bytes));
      written_bytes_ += bytes;
    });
  });
}

void FileRestore::compare(uint64_t offset, const Extent& extent, RestoreWorker& worker) {
  const uint64_t end = offset + extent.length;
  if (end > existing_bytes_) differs_ = true;
  // A hole's hash is that of zeros, so only what the file really holds there needs reading.
  while (!differs_) {
    if (!extent.is_data()) offset = io::next_data(existing_.get(), offset).value_or(end);
    if (offset >= end) return;
    worker.existing.resize(std::min(format::kPieceBytes, end - offset));
    const MutableBytes piece = worker.existing.span();
    if (io::read_at(existing_.get(), offset, piece) != piece.size() ||
        format::piece_hash(piece) != extent.hash)
      differs_ = true;
    offset += piece.size();
  }
}

bool FileRestore::finish(const Entry& last_row, RestoreWorker& worker) {
  if (!last_row.is_present()) return false;
  if (existing_ && existing_bytes_ != last_row.size) differs_ = true;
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
  } else if (differs_) {
    context_.conflict(*entry_, kDiffers);
  } else {
    context_.count_restored(last_row, place_);
  }
  return !failed_ && !differs_;
}

void FileRestore::complete(const Entry& last_row, RestoreWorker& worker) {
  const int file = new_file_->descriptor();
  if (written_bytes_ != last_row.size) {
    io::must(io::attempt(io::Call::truncate, file, "",
                         [&] { return ::ftruncate(file, static_cast<off_t>(last_row.size)); }),
             "set the size");
  }
  apply_metadata(context_, {file}, *entry_, place_.parent.passes_acl);
  // The old file must not go before the new one is on the disk.
  if (replaces_ && context_.options.sync) io::sync(file);
  new_file_->publish(place_.directory(worker.cursor), place_.name(), replaces_);
}

}  // namespace harc
