#include "archiver/backup/prune.h"

#include <algorithm>
#include <set>

#include "archiver/fs/changes.h"
#include "archiver/fs/identity.h"
#include "archiver/fs/locks.h"
#include "archiver/fs/metadata.h"
#include "archiver/parity/parity_name.h"
#include "core/base/escape.h"

namespace harc {
namespace {

// Each lock takes a descriptor, and each round of deletions takes two looks at the folder.
constexpr size_t kLocksPerRound = 32;
constexpr int kTurnsPerArchive = 3;

Policy checked_policy(const PruneOptions& options) {
  Policy policy = options.policy;
  if (policy.keep == Policy().keep) {
    throw Error(Error::Kind::usage,
                "say what to keep, with --keep-last, --keep-daily, --keep-weekly, --keep-monthly "
                "or --keep-yearly and a number above 0");
  }
  if (options.series_of.empty()) return policy;
  const std::optional<ArchiveInFolder> archive = identify_archive(options.series_of, options.keys);
  if (!archive)
    throw Error(Error::Kind::failed, "cannot read " + quote(options.series_of) + " as an archive");
  policy.series = archive->summary.series;
  return policy;
}

// Files are known by their paths, since inode numbers may repeat or change between two looks.
class Pruner {
 public:
  explicit Pruner(const PruneOptions& options)
      : options_(options), policy_(checked_policy(options)) {}

  std::vector<Ruling> dry_run() {
    for (const Ruling& ruling : look()) {
      if (!ruling.stays()) lock(ruling.item.path);
      locks_.clear();
    }
    return look();
  }

  // This ends whatever the file system and other runs do. Only the archives that were there at the
  // start are deleted, and each round uses up a turn of the first that should go.
  std::vector<Ruling> run() {
    std::vector<Ruling> rulings = look();
    turns_.emplace();
    for (const Ruling& ruling : rulings) (*turns_)[ruling.item.path] = kTurnsPerArchive;
    for (; !rulings.empty() && !rulings.front().stays(); rulings = look()) {
      const std::string& first = rulings.front().item.path;
      if (turns_->at(first)-- > 0) {
        delete_some(rulings);
      } else {
        pins_[first] = {Why::not_deleted, "it changes whenever it is locked"};
      }
    }
    for (auto& [path, ruling] : deleted_) rulings.push_back(std::move(ruling));
    return rulings;
  }

 private:
  std::vector<Ruling> look() {
    std::vector<FolderItem> items = items_in(options_.folder, options_.keys, locks_);
    // A client's cache may go on showing what is deleted.
    std::erase_if(items, [&](const FolderItem& item) { return deleted_.contains(item.path); });
    for (const FolderItem& item : items) {
      if (turns_ && !turns_->contains(item.path)) pins_[item.path] = {Why::in_use};
    }
    for (const std::string& folder : options_.base_directories) {
      for (FolderItem& item : items_in(folder, options_.keys)) {
        item.is_elsewhere = true;
        items.push_back(std::move(item));
      }
    }
    return rule_on(std::move(items), policy_, pins_, current_time());
  }

  void delete_some(const std::vector<Ruling>& rulings) {
    // Copies of one backup may be hard links, whose locks would shut each other out.
    std::set<format::Hash128> identities;
    for (const Ruling& ruling : rulings) {
      if (ruling.stays() || locks_.size() == kLocksPerRound ||
          !identities.insert(ruling.item.summary->identity).second) {
        break;
      }
      lock(ruling.item.path);
    }
    const std::vector<Ruling> under_lock = look();
    flush_folder();
    for (const Ruling& ruling : under_lock) {
      if (ruling.stays() || !locks_.contains(ruling.item.path) || !remove(ruling)) break;
    }
    locks_.clear();
  }

  // Locks the file, or else pins it.
  void lock(const std::string& path) {
    io::LockedFile locked = io::open_and_lock(path);
    if (locked.lock == io::Lock::held) {
      pins_[path] = {Why::in_use};
    } else if (locked.lock == io::Lock::failed) {
      pins_[path] = {Why::not_deleted,
                     io::SystemError(locked.error, locked.file ? "lock it" : "open it").what()};
    } else {
      locks_[path] = std::move(locked.file);
    }
  }

  // The names of the archives that stay must be on the disk before any other goes.
  void flush_folder() const {
    io::or_fail("cannot flush " + quote(options_.folder), [&] {
      io::sync(io::open(AT_FDCWD, options_.folder.c_str(), O_RDONLY | O_DIRECTORY).get());
    });
  }

  bool remove(const Ruling& ruling) {
    const std::string& path = ruling.item.path;
    // SMB deletes a file only when it is closed, and that must come before its bases go.
    const io::File file = std::move(locks_.extract(path).mapped());
    try {
      // The ruling is about the file that we locked, which may have been replaced since.
      const std::optional<io::Stat> named = io::stat_at(AT_FDCWD, path.c_str());
      if (!named || !io::look_alike(*named, io::stat(file.get()))) return false;
      io::must(io::remove(AT_FDCWD, path.c_str()), "delete");
    } catch (const io::SystemError& error) {
      pins_[path] = {Why::not_deleted, error.cause()};
      return false;
    }
    remove_parity_of(path);
    deleted_[path] = ruling;
    return true;
  }

  const PruneOptions& options_;
  Policy policy_;
  std::optional<std::map<std::string, int>> turns_;
  std::map<std::string, Reason> pins_;
  LockedFiles locks_;
  std::map<std::string, Ruling> deleted_;
};

}  // namespace

std::vector<Ruling> prune(const PruneOptions& options) {
  Pruner pruner(options);
  std::vector<Ruling> rulings = options.dry_run ? pruner.dry_run() : pruner.run();
  std::ranges::sort(rulings, is_newer, &Ruling::item);
  return rulings;
}

}  // namespace harc
