#include "archiver/backup/prune.h"

#include <sys/file.h>
#include <unistd.h>

#include <algorithm>

#include "archiver/fs/metadata.h"
#include "core/base/escape.h"

namespace harc {
namespace {

// Each lock takes a descriptor, and each round of deletions takes two looks at the folder.
constexpr size_t kLocksPerRound = 32;

Policy checked_policy(const PruneOptions& options) {
  Policy policy = options.policy;
  if (policy.keep == Policy().keep) {
    throw Error(Error::Kind::usage,
                "say what to keep, with --keep-last, --keep-daily, --keep-weekly, --keep-monthly "
                "or --keep-yearly and a number above 0");
  }
  if (options.series_of.empty()) return policy;
  const std::optional<ArchiveInFolder> archive = identify_archive(options.series_of);
  if (!archive)
    throw Error(Error::Kind::failed, "cannot read " + quote(options.series_of) + " as an archive");
  policy.series = archive->summary.series;
  return policy;
}

class Pruner {
 public:
  explicit Pruner(const PruneOptions& options)
      : options_(options), policy_(checked_policy(options)) {}

  std::vector<Ruling> rehearse() {
    for (const Ruling& ruling : look()) {
      if (!ruling.stays()) lock(ruling.holding);
      locks_.clear();
    }
    return look();
  }

  std::vector<Ruling> run() {
    while (true) {
      std::vector<Ruling> rulings = look();
      if (rulings.empty() || rulings.front().stays()) {
        std::ranges::move(deleted_, std::back_inserter(rulings));
        return rulings;
      }
      for (const Ruling& ruling : rulings) {
        if (!ruling.stays() && locks_.size() < kLocksPerRound) lock(ruling.holding);
      }
      const std::vector<Ruling> under_lock = look();
      flush_folder();
      for (const Ruling& ruling : under_lock) {
        if (ruling.stays() || !locks_.contains(ruling.holding.id) || !remove(ruling)) break;
      }
      locks_.clear();
    }
  }

 private:
  std::vector<Ruling> look() const {
    std::vector<Holding> holdings = holdings_in(options_.folder);
    for (const std::string& folder : options_.base_directories) {
      for (Holding& holding : holdings_in(folder)) {
        holding.is_elsewhere = true;
        holdings.push_back(std::move(holding));
      }
    }
    return rule_on(std::move(holdings), policy_, pins_, current_time());
  }

  // Locks the file, or else pins it.
  void lock(const Holding& holding) {
    if (locks_.contains(holding.id)) return;
    try {
      // NFS grants an exclusive lock only on a file that is open for writing.
      constexpr int kFlags = O_NOFOLLOW | O_NONBLOCK;
      io::File file = io::try_open(AT_FDCWD, holding.path.c_str(), O_RDWR | kFlags);
      if (!file) file = io::open(AT_FDCWD, holding.path.c_str(), O_RDONLY | kFlags);
      if (io::id_of(io::stat(file.get())) == holding.id && io::try_lock(file.get(), LOCK_EX)) {
        locks_[holding.id] = std::move(file);
      } else {
        pins_[holding.id] = {Why::in_use};
      }
    } catch (const io::SystemError& error) {
      pins_[holding.id] = {Why::not_deleted, error.cause()};
    }
  }

  // The names of the archives that stay must be on the disk before any other goes.
  void flush_folder() const {
    io::or_fail("cannot flush " + quote(options_.folder), [&] {
      io::sync(io::open(AT_FDCWD, options_.folder.c_str(), O_RDONLY | O_DIRECTORY).get());
    });
  }

  bool remove(const Ruling& ruling) {
    const char* path = ruling.holding.path.c_str();
    try {
      const std::optional<io::Stat> status = io::stat_at(AT_FDCWD, path);
      if (!status || io::id_of(*status) != ruling.holding.id) return false;  // It was replaced.
      io::must(io::attempt(io::Call::remove, AT_FDCWD, path, [&] { return ::unlink(path); }),
               "delete");
    } catch (const io::SystemError& error) {
      pins_[ruling.holding.id] = {Why::not_deleted, error.cause()};
      return false;
    }
    deleted_.push_back(ruling);
    return true;
  }

  const PruneOptions& options_;
  Policy policy_;
  std::map<io::FileId, Reason> pins_;
  std::map<io::FileId, io::File> locks_;
  std::vector<Ruling> deleted_;
};

}  // namespace

std::vector<Ruling> prune(const PruneOptions& options) {
  Pruner pruner(options);
  std::vector<Ruling> rulings = options.dry_run ? pruner.rehearse() : pruner.run();
  std::ranges::sort(rulings, is_newer, &Ruling::holding);
  return rulings;
}

}  // namespace harc
