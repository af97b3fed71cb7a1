#include "archiver/pack/disk/disk_reader.h"

#include <unistd.h>

#include "archiver/fs/attributes.h"
#include "archiver/fs/metadata.h"
#include "archiver/pack/disk/disk_file.h"
#include "archiver/pack/disk/stream_file.h"
#include "archiver/scan/entry_row.h"

namespace harc {

using format::Entry;
using format::Status;

std::unique_ptr<SourceFile> DiskReader::open(const Task& task, Entry& row) {
  const bool reproducible = options_.reproducible;
  if (!task.is_stream) {
    return std::make_unique<DiskFile>(task, cursor_.directory_of(task.found),
                                      reproducible ? std::nullopt : std::optional(started_), row);
  }
  row.mode = 0600;
  row.uid = reproducible ? 0 : ::geteuid();
  row.gid = reproducible ? 0 : ::getegid();
  row.mtime = options_.time.value_or(reproducible ? format::Time{} : started_);
  if (auto command = waiting_.extract(task.found.start)) return std::move(command.mapped());
  return std::make_unique<StreamFile>(*task.found.start);
}

void DiskReader::complete(const Task& task, Entry& row) {
  try {
    if (task.found.mount != WalkedEntry::Mount::dead) read_node(task, row);
  } catch (const io::SystemError& error) {
    if (task.found.mount != WalkedEntry::Mount::none) return;
    if (!row.is_directory()) throw;
    // What it held is being packed, so the directory stays.
    const bool is_gone = status_after(error) == Status::vanished;
    mark(row, is_gone ? Status::changed : Status::incomplete,
         is_gone ? "it was moved or removed" : error.what());
  }
}

void DiskReader::read_node(const Task& task, Entry& row) {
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
  if (task.found.mount != WalkedEntry::Mount::none) return;
  mark(row, Status::incomplete, trouble);
  // A directory's ctime moves with what it holds.
  if (row.is_directory() ? io::id_of(*now) != io::id_of(seen) : stamp_of(*now) != stamp_of(seen))
    mark(row, Status::changed, "it changed while it was read");
}

}  // namespace harc
