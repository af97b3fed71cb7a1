#include "archiver/mount/inodes.h"

#include <unistd.h>

#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc::mount {
namespace {

// A record has this many numbers: one for itself, and then those of its rows.
constexpr uint64_t kSlots = 2 * format::kMaxPageRows;
constexpr uint64_t kOwnSlot = Inodes::kTop;
constexpr uint64_t kFirstRowSlot = kOwnSlot + 1;

Row folder_row(ArchiveIndex& index, const std::string& path) {
  const Place place = index.find({path});
  if (place && place.entry().path == path && place.entry().is_present()) return place.row();
  format::Entry folder = made_up_entry(format::EntryType::directory, index.summary().time);
  folder.path = path;
  return {std::make_shared<format::Entry>(std::move(folder))};
}

}  // namespace

uint64_t Inodes::of_folder(ArchiveIndex& index, const std::string& path) {
  const std::lock_guard lock(mutex_);
  const auto [known, is_new] = folders_.try_emplace({&index, path}, records_.size());
  if (is_new) records_.push_back({&index, {path}});
  return known->second * kSlots + kOwnSlot;
}

uint64_t Inodes::of_row(ArchiveIndex& index, const Place& place) {
  const std::lock_guard lock(mutex_);
  const auto [known, is_new] = pages_.try_emplace({&index, place.segment->offset}, records_.size());
  if (is_new) records_.push_back({&index, format::key_of(place.segment->page.rows[0])});
  return known->second * kSlots + kFirstRowSlot + place.index;
}

uint64_t Inodes::add(format::Entry entry) {
  const std::lock_guard lock(mutex_);
  records_.emplace_back().entry = std::make_shared<format::Entry>(std::move(entry));
  return (records_.size() - 1) * kSlots + kOwnSlot;
}

Node Inodes::node(uint64_t inode) const {
  std::shared_lock lock(mutex_);
  // Records neither move nor change.
  const Record& record = records_.at(inode / kSlots);
  lock.unlock();
  if (record.index == nullptr) return {inode, nullptr, {record.entry}};
  if (inode % kSlots == kOwnSlot)
    return {inode, record.index, folder_row(*record.index, record.key.path)};
  Place place = record.index->find(record.key);
  place.index = inode % kSlots - kFirstRowSlot;
  if (!place || format::key_of(place.segment->page.rows[0]) != record.key ||
      place.index >= place.segment->page.rows.size()) {
    format::throw_damaged("a page of the index can no longer be read");
  }
  return {inode, record.index, place.row()};
}

format::Entry made_up_entry(format::EntryType type, const std::optional<format::Time>& time) {
  return {.type = type,
          .mode = type == format::EntryType::symlink ? 0777U : 0755U,
          .uid = ::getuid(),
          .gid = ::getgid(),
          .mtime = time.value_or(format::Time{})};
}

}  // namespace harc::mount
