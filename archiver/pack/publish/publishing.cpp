#include "archiver/pack/publish/publishing.h"

#include "archiver/archive/archive_file.h"
#include "archiver/archive/folder.h"
#include "archiver/fs/locks.h"
#include "archiver/fs/partial_name.h"
#include "archiver/fs/remote.h"
#include "archiver/parity/parity_name.h"
#include "core/base/escape.h"

namespace harc {

io::File lock_target(const Target& target, bool force) {
  if (!target.existing || target.in_place || force) return {};
  io::LockedFile locked = io::or_fail("cannot check " + target.name + " before replacing it",
                                      [&] { return io::open_and_lock(target.path); });
  // Builders share their lock. An exclusive one is another writer's, or that of the user's flock.
  if (locked.lock == io::Lock::held) {
    const io::Lock shared = io::lock_shared(locked.file.get());
    if (shared == io::Lock::taken)
      refuse("another pack is building on " + target.name + "; --force replaces it all the same");
    if (shared == io::Lock::failed) locked = {.error = errno};
  }
  if (locked.lock == io::Lock::failed && locked.error != ENOENT) {
    refuse("cannot tell whether another pack is building on " + target.name + ": " +
           io::SystemError(locked.error, "lock").cause() + "; --force replaces it all the same");
  }
  return is_remote(locked.file.get()) ? io::File() : std::move(locked.file);
}

void check_base_remains(const std::string& path, const format::Base& base,
                        const ReadOptions& reading) {
  const auto is_the_base = [&](const ArchiveInFolder& archive) {
    return archive.summary.identity == base.identity;
  };
  const std::optional<ArchiveInFolder> in_place = identify_archive(path, reading.keys);
  if (in_place && is_the_base(*in_place)) return;
  // Bases are found by identity, so it may have been renamed.
  for (const std::string& folder : reading.base_directories) {
    if (std::ranges::any_of(io::or_fail("cannot list " + quote(folder),
                                        [&] { return archives_in(folder, reading.keys); }),
                            is_the_base))
      return;
  }
  throw Error(Error::Kind::invalid, "the base " + quote(path.empty() ? base.name : path) +
                                        " was pruned or replaced during the run");
}

void sweep_archive_leftovers(const Target& target, const format::Hash128& series, SweepTime time) {
  if (target.in_place) return;
  sweep_leftovers(
      target.path, time,
      [&](io::File file, const std::string& path) -> std::optional<LeftoverContent> {
        // Parity can be made again, so whatever series it belongs to, none is worth keeping.
        if (std::string_view(path).substr(0, path.rfind(kPartialInfix)).ends_with(kParitySuffix))
          return LeftoverContent{.is_same_series = true};
        const ArchiveFile archive(std::move(file), path, {.uses_parity = false});
        const std::optional<format::Summary> summary = archive.any_summary();
        // With a passphrase, nothing tells whether it is whole.
        if (!summary && archive.is_locked()) return LeftoverContent{.is_whole = true};
        if (!summary) return std::nullopt;
        return LeftoverContent{summary->series == series, summary->totals.has_value()};
      });
}

}  // namespace harc
