#include "archiver/pack/history.h"

#include <set>

#include "archiver/fs/locks.h"
#include "archiver/fs/metadata.h"
#include "archiver/fs/paths.h"
#include "core/base/escape.h"
#include "core/format/page.h"

namespace harc {
namespace {

using format::Entry;
using format::Extent;

uint64_t inode_key(uint64_t inode, const format::Time& mtime) {
  const std::array<uint64_t, 2> time{static_cast<uint64_t>(mtime.seconds), mtime.nanoseconds};
  return format::checksum({reinterpret_cast<const uint8_t*>(time.data()), sizeof time}, inode);
}

bool is_same_inode(const Entry& row, const io::Stat& status) {
  return row.stamp && row.stamp->inode == status.st_ino && row.mtime == time_of(status.st_mtim) &&
         row.uid == status.st_uid;
}

}  // namespace

History::History(const PackOptions& options, Report& report) {
  const bool is_base = !options.since.empty();
  const std::string& path = is_base ? options.since : options.reuse;
  reading_.base_directories = options.base_directories;
  reading_.base_directories.insert(reading_.base_directories.begin(), folder_of(path));
  damage_.on_problem = [&report, path, is_base,
                        told = std::set<std::string>()](const Problem& problem) mutable {
    if (is_base)
      throw Error(Error::Kind::damaged, "cannot build on " + quote(path) + ": " + problem.detail);
    if (!told.insert(problem.detail).second) return;  // Each of our readers meets it.
    report.problem(ProblemKind::notice, "",
                   "in " + quote(path) + ", " + problem.detail + "; the source makes it good");
  };
  open(path, is_base, report);
  number_bases(is_base);
  // What is only copied from needs no name while it is open.
  if (!is_base && chain_->list().size() == 1) io::unlock(archive_->file().descriptor());
  upcoming_ = by_path_->next();
}

void History::open(const std::string& path, bool is_base, Report& report) {
  io::or_fail("cannot read " + quote(path), [&] {
    if (is_base && !io::stat_at(AT_FDCWD, path.c_str(), 0)) {
      throw Error(Error::Kind::invalid, "the base " + quote(path) + " is missing");
    }
    std::optional<ArchiveFile> file = open_archive_file(path);
    if (!file)
      throw Error(Error::Kind::failed,
                  quote(path) + " is no regular file, so nothing can be taken from it");
    const int descriptor = file->descriptor();
    if (io::lock_shared(descriptor) == io::Lock::held) {
      report.problem(ProblemKind::notice, "",
                     "waiting for another program's lock on " + quote(path));
      io::wait_for_shared_lock(descriptor);
    }
    const std::optional<io::Stat> named = io::stat_at(AT_FDCWD, path.c_str(), 0);
    if (!named || io::id_of(*named) != io::id_of(file->status())) {
      throw Error(is_base ? Error::Kind::invalid : Error::Kind::failed,
                  quote(path) + " was pruned or replaced just now");
    }
    reading_.base_directories.push_back(folder_of(follow_links(path)));
    archive_ = std::make_shared<Archive>(std::move(*file), reading_, damage_);
  });
  by_path_.emplace(archive_, CheckLevel::quick, damage_);
  if (summary().is_reproducible()) {
    throw Error(Error::Kind::failed,
                quote(path) + " was made with --reproducible, so it cannot be a base or be reused");
  }
}

void History::number_bases(bool is_base) {
  std::vector<format::Base> bases{
      {summary().identity, file_name_of(follow_links(archive_->file().path()))}};
  numbers_ = {1};
  for (const format::Base& base : summary().bases) {
    if (summary().needs(base)) bases.push_back(base);
    numbers_.push_back(summary().needs(base) ? static_cast<uint32_t>(bases.size()) : UINT32_MAX);
  }
  chain_ = std::make_unique<Bases>(std::move(bases), reading_);
  chain_->supply(1, {archive_->file().path(), io::id_of(archive_->file().status()), summary()});
  for (uint32_t number = 2; number <= chain_->list().size(); ++number) {
    if (chain_->is_whole(number)) continue;
    const std::vector<ArchiveInFolder> copies = chain_->find_all(number);
    const std::string trouble = copies.empty()
                                    ? chain_->missing_message(number)
                                    : "its base " + quote(copies[0].path) + " has lost its end";
    if (is_base)
      throw Error(Error::Kind::invalid,
                  "cannot build on " + quote(archive_->file().path()) + ": " + trouble);
    damage_.problem(ProblemKind::missing_base, "", trouble);
  }
}

std::optional<Previous> History::previous_of(const Found& file) {
  std::optional<Row> row = row_at(file.path);
  RowCursor* reader = &*by_path_;
  if (row && !row->entry->leader.empty()) {
    if (!by_lookup_) by_lookup_.emplace(archive_, CheckLevel::quick, damage_);
    reader = &*by_lookup_;
    row = reader->find(row->entry->leader);
  }
  const bool is_in_place =
      row && (!row->entry->stamp || row->entry->stamp->inode == file.stat.st_ino);
  if (!is_in_place && !file.is_stream() && (!row || reader == &*by_path_)) {
    if (std::optional<Row> renamed = row_by_inode(file.stat)) {
      row = std::move(renamed);
      reader = &*by_lookup_;
    }
  }
  if (!row || !row->entry->has_content()) return std::nullopt;

  Previous previous{.attributes = row->entry->attributes};
  for (; row; row = row->entry->continues ? reader->next() : std::nullopt)
    add_row(*row, file, previous);
  previous.unchanged = previous.unchanged &&
                       std::ranges::count(previous.extents, Extent::Kind::lost, &Extent::kind) == 0;
  return previous;
}

void History::add_row(const Row& row, const Found& file, Previous& previous) {
  const Entry& entry = *row.entry;
  for (Extent extent : entry.extents) {
    if (extent.is_data()) {
      format::BlockRef& block = extent.block;
      block.base = block.base < numbers_.size() ? numbers_[block.base] : UINT32_MAX;
      if (block.base != 1 && !chain_->holds(extent)) extent.kind = Extent::Kind::lost;
    }
    previous.extents.push_back(extent);
  }
  // Images of file systems often give every file the same whole second, and inodes repeat
  // between mounts, so under another path only a ctime with nanoseconds is proof.
  previous.unchanged = !file.is_stream() && entry.status == format::Status::ok &&
                       entry.stamp == stamp_of(file.stat) &&
                       entry.mtime == time_of(file.stat.st_mtim) &&
                       entry.size == static_cast<uint64_t>(file.stat.st_size) &&
                       (entry.stamp->ctime.nanoseconds != 0 || entry.path == file.path);
}

std::optional<Row> History::row_at(const std::string& path) {
  while (upcoming_ && format::PathOrder{}(upcoming_->entry->path, path))
    upcoming_ = by_path_->next();
  return upcoming_ && upcoming_->entry->path == path ? upcoming_ : std::nullopt;
}

std::optional<Row> History::row_by_inode(const io::Stat& status) {
  if (!inodes_) index_inodes();
  const uint64_t key = inode_key(status.st_ino, time_of(status.st_mtim));
  const auto found = std::ranges::lower_bound(*inodes_, std::pair(key, uint32_t{0}));
  if (found == inodes_->end() || found->first != key) return std::nullopt;
  by_lookup_->seek(segment_keys_[found->second]);
  std::optional<Row> row = by_lookup_->next();
  for (const Segment* segment = row ? row->segment.get() : nullptr;
       row && row->segment.get() == segment; row = by_lookup_->next()) {
    if (row->entry->start == 0 && is_same_inode(*row->entry, status)) return row;
  }
  return std::nullopt;
}

void History::index_inodes() {
  if (!by_lookup_) by_lookup_.emplace(archive_, CheckLevel::quick, damage_);
  inodes_.emplace();
  const std::unique_ptr<SegmentCursor> source = archive_->segments(CheckLevel::quick, damage_);
  while (const std::shared_ptr<const Segment> segment = source->next()) {
    const size_t before = inodes_->size();
    for (const Entry& row : segment->page.rows) {
      if (row.stamp && row.start == 0)
        inodes_->emplace_back(inode_key(row.stamp->inode, row.mtime), segment_keys_.size());
    }
    if (inodes_->size() != before) segment_keys_.push_back(format::key_of(segment->page.rows[0]));
  }
  std::ranges::sort(*inodes_);
}

}  // namespace harc
