#include "archiver/pack/earlier/stamp_judge.h"

#include "archiver/fs/metadata.h"

namespace harc {
namespace {

using format::Entry;
using format::Extent;

// Files with the same key cannot be told apart by their stat, with or without the inode number.
uint64_t twin_key(const Entry& row, bool with_inode) {
  const std::array<uint64_t, 6> facts{row.size,
                                      static_cast<uint64_t>(row.mtime.seconds),
                                      row.mtime.nanoseconds,
                                      static_cast<uint64_t>(row.stamp->ctime.seconds),
                                      row.stamp->ctime.nanoseconds,
                                      with_inode ? row.stamp->inode : 0};
  return format::checksum({reinterpret_cast<const uint8_t*>(facts.data()), sizeof facts},
                          with_inode ? 1 : 0);
}

}  // namespace

void StampJudge::note_directory(const WalkedEntry& directory, const std::optional<Row>& row) {
  if (changed_directory_ && format::is_below(directory.path, *changed_directory_)) return;
  const bool is_as_it_was = row && row->entry->mtime == time_of(directory.stat.st_mtim) &&
                            time_of(directory.stat.st_ctim) <= archive_.summary().time;
  changed_directory_ = is_as_it_was ? std::nullopt : std::optional(directory.path);
}

// Elsewhere than on a local disk, a size of 0 may hide content.
bool StampJudge::is_unchanged(const Entry& last_row, const WalkedEntry& file) {
  return !file.is_stream() && last_row.status == format::Status::ok &&
         last_row.stamp == stamp_of(file.stat) && last_row.mtime == time_of(file.stat.st_mtim) &&
         last_row.size == static_cast<uint64_t>(file.stat.st_size) &&
         (last_row.size != 0 || is_on_local_disk(file)) && !has_twin(last_row, file);
}

// When two directories change places, the files in them keep their ctimes. One that was written in
// the same tick as another can then have its path, size and times, and also its inode number, if
// the directories are subvolumes or the numbers are handed out afresh.
bool StampJudge::has_twin(const Entry& last_row, const WalkedEntry& file) {
  if (!changed_directory_ || !format::is_below(file.path, *changed_directory_)) return false;
  if (!twin_keys_) index_twins();
  if (!std::ranges::binary_search(*twin_keys_, twin_key(last_row, false))) return false;
  if (std::ranges::binary_search(*twin_keys_, twin_key(last_row, true))) return true;
  return !is_on_local_disk(file);
}

bool StampJudge::is_on_local_disk(const WalkedEntry& file) {
  const auto [known, is_new] = local_devices_.try_emplace(file.stat.st_dev, false);
  try {
    if (is_new) known->second = io::has_unique_inode_numbers(SourceCursor().directory_of(file));
  } catch (const io::SystemError&) {
    return false;
  }
  return known->second;
}

void StampJudge::index_twins() {
  std::deque<std::pair<uint64_t, uint64_t>>
      files;  // The key, and a hash of all that is not read again.
  const std::unique_ptr<SegmentCursor> source = archive_.segments(CheckLevel::quick, damage_);
  uint64_t content = 0;
  while (const std::shared_ptr<const Segment> segment = source->next()) {
    for (const Entry& row : segment->page.rows) {
      if (row.start == 0) content = 0;
      for (const Extent& extent : row.extents) content = content * 31 + extent.hash.low;
      for (const format::Attribute& attribute : row.attributes)
        content = format::checksum(as_bytes(attribute.name + attribute.value), content);
      if (row.continues || !row.stamp) continue;
      for (const bool with_inode : {false, true})
        files.emplace_back(twin_key(row, with_inode), content);
    }
  }
  std::ranges::sort(files);
  twin_keys_.emplace();
  for (size_t i = 1; i < files.size(); ++i) {
    if (files[i].first == files[i - 1].first && files[i].second != files[i - 1].second)
      twin_keys_->push_back(files[i].first);
  }
}

}  // namespace harc
