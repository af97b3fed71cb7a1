#include "archiver/pack/publish/guards.h"

#include <fmt/format.h>

#include "archiver/archive/catalog.h"
#include "archiver/archive/suspects.h"
#include "archiver/fs/metadata.h"
#include "archiver/fs/mounts.h"
#include "archiver/fs/paths.h"
#include "core/base/escape.h"

namespace harc {
namespace {

bool is_mount_point(const std::string& path) {
  if (const std::optional<bool> is_mount = io::is_mount_point(AT_FDCWD, real_path(path).c_str()))
    return *is_mount;
  // Kernels before 5.8 do not say, and a bind mount within one file system goes unseen.
  const std::optional<io::Stat> here = io::stat_at(AT_FDCWD, path.c_str(), 0);
  const std::optional<io::Stat> above = io::stat_at(AT_FDCWD, (path + "/..").c_str(), 0);
  return here && above && (here->st_dev != above->st_dev || here->st_ino == above->st_ino);
}

bool has_identity(const std::vector<format::Base>& bases, const format::Hash128& identity) {
  return std::ranges::find(bases, identity, &format::Base::identity) != bases.end();
}

// A neighbour that cannot be looked into counts only if it is newer than the target.
void check_neighbour(const std::string& path, const Target& target, const format::Hash128& identity,
                     const std::shared_ptr<Keyring>& keys, Report& report) {
  const auto is_newer = [&] {
    const std::optional<io::Stat> status = io::stat_at(AT_FDCWD, path.c_str(), 0);
    return status && time_of(status->st_mtim) >= time_of(target.existing->st_mtim);
  };
  const std::string doubt = quote(path) + " may need " + target.name + " as its base, ";
  std::optional<format::Summary> summary;
  try {
    const std::optional<ArchiveFile> file = open_archive_file(path, {.keys = keys});
    if (file) summary = file->any_summary();
    if (file && !summary && may_be_archive(*file, AT_FDCWD, path)) file->require_unlocked();
  } catch (const MissingKey& error) {
    if (error.wants_passphrase() && is_newer())
      refuse(doubt + "and no passphrase at hand opens it; --force replaces it all the same");
  } catch (const Error&) {
    // Several users may keep their private archives in one folder, so this is no refusal.
    if (path.ends_with(".harc") && is_newer())
      report.problem(ProblemKind::notice, "", doubt + "and cannot be read");
  }
  if (!summary) return;
  const auto base = std::ranges::find(summary->bases, identity, &format::Base::identity);
  if (base != summary->bases.end() && summary->needs(*base))
    refuse(target.name + " is a base that " + quote(path) +
           " needs; --force replaces it all the same");
}

void check_neighbours(const Target& target, const format::Hash128& identity,
                      const std::shared_ptr<Keyring>& keys, Report& report) {
  std::vector<std::string> paths;
  try {
    paths = files_in(folder_of(target.path));
  } catch (const io::SystemError& error) {
    if (error.code() != EACCES) throw;  // A drop box may be written and not listed.
  }
  for (const std::string& path : paths) {
    if (!is_partial_name(path)) check_neighbour(path, target, identity, keys, report);
  }
}

void check_archive_may_go(const Target& target, const PackOptions& options,
                          const format::Summary& summary, Report& report) {
  const std::optional<ArchiveFile> file = open_archive_file(target.path, {.keys = options.keys});
  if (file && file->is_locked() && !file->any_summary())
    refuse(target.name +
           " is encrypted, and no key at hand opens it; name another, or replace it with --force");
  if (!file || !file->looks_like_archive()) {
    refuse(target.name +
           " exists and is not a harc archive; name another, or replace it with --force");
  }
  const std::optional<format::Summary> old = file->any_summary();
  if (options.source.sources.size() > 1 && (!old || old->series != summary.series)) {
    refuse(target.name +
           " is an archive of other sources; name another, or replace it with --force");
  }
  if (old && !old->is_reproducible()) check_neighbours(target, old->identity, options.keys, report);
}

std::optional<ArchiveInFolder> newest_of_series(const std::string& folder,
                                                const format::Summary& summary,
                                                const std::shared_ptr<Keyring>& keys,
                                                bool only_full = false) {
  std::optional<ArchiveInFolder> newest;
  // An archive dated in the future counts only if there is no other.
  const auto rank = [now = std::max(current_time(), summary.time.value_or(format::Time{}))](
                        const ArchiveInFolder& archive) {
    return std::pair(archive.summary.time <= now, archive.summary.time);
  };
  for (ArchiveInFolder& archive : archives_in(folder, keys)) {
    if (archive.summary.series != summary.series || !archive.summary.totals) continue;
    if (only_full && !archive.summary.bases.empty()) continue;
    if (!newest || rank(archive) > rank(*newest)) newest = std::move(archive);
  }
  return newest;
}

// Of the catalog that this run will replace, if that is sound and of this series.
std::optional<format::Totals> totals_in_catalog(const std::string& path,
                                                const format::Hash128& series) try {
  const std::optional<ArchiveFile> file = path.empty() ? std::nullopt : open_archive_file(path);
  if (!file || !looks_like_catalog(*file)) return std::nullopt;
  const Catalog catalog(*file);
  return catalog.summary().series == series ? catalog.summary().totals : std::nullopt;
} catch (const Error&) {
  return std::nullopt;
}

}  // namespace

void check_requirements(const PackOptions& options) {
  const auto require = [&](const std::string& given) {
    std::string path = path_from(options.source.directory, given);
    if (!io::or_fail("cannot check " + quote(path),
                     [&] { return io::stat_at(AT_FDCWD, path.c_str(), 0); })) {
      refuse("the required path " + quote(path) + " does not exist");
    }
    return path;
  };
  for (const std::string& path : options.require) require(path);
  for (const std::string& path : options.require_mount) {
    if (!is_mount_point(require(path))) refuse("nothing is mounted on " + quote(path));
  }
}

void check_replacement(const Target& target, const PackOptions& options, const EntrySource& source,
                       const format::Summary& summary, const EarlierArchive* earlier,
                       Report& report) {
  if (!target.existing || target.in_place) return;
  io::or_fail("cannot check " + target.name + " before replacing it", [&] {
    if (source.is_source(target)) refuse(target.name + " is both a source and the archive");
    if (earlier != nullptr && !options.since.empty()) {
      const std::optional<ArchiveInFolder> old = identify_archive(target.path, options.keys);
      if (old && has_identity(earlier->chain().list(), old->summary.identity)) {
        refuse("the increment depends on " + target.name + ", so it cannot replace it");
      }
    }
    if (!options.force) check_archive_may_go(target, options, summary, report);
  });
}

ShrinkGuard::ShrinkGuard(const PackOptions& options, const Target& target,
                         const format::Summary& summary, const EarlierArchive* earlier) {
  if (!options.max_shrink_percent) return;
  max_percent_ = *options.max_shrink_percent;
  if (earlier != nullptr && earlier->summary().totals) {
    reference_ = options.since.empty() ? options.reuse : options.since;
    before_ = *earlier->summary().totals;
    return;
  }
  const auto take_catalog = [&] {
    const std::optional<format::Totals> totals = totals_in_catalog(options.catalog, summary.series);
    reference_ = options.catalog;
    before_ = totals.value_or(format::Totals());
    return totals.has_value();
  };
  if (target.in_place && take_catalog()) return;
  if (target.in_place)
    refuse(
        "--max-shrink has nothing to compare with: the archive goes to no folder, and has no base");
  const std::string folder = folder_of(target.path);
  auto newest = io::or_fail("cannot look for earlier archives in " + quote(folder),
                            [&] { return newest_of_series(folder, summary, options.keys); });
  // A container has a new host name, and so a new series, on every run.
  if (!newest) newest = identify_archive(target.path, options.keys);
  if (!newest || !newest->summary.totals) return;
  if (newest->is_locked) {
    if (take_catalog()) return;
    // All that is left to go by is the size of the last full backup.
    const auto full = io::or_fail("cannot look for earlier archives in " + quote(folder), [&] {
      return newest_of_series(folder, summary, options.keys, true);
    });
    if (!full) return;
    reference_ = full->path;
    archive_bytes_before_ =
        io::stat_at(AT_FDCWD, reference_.c_str(), 0).value_or(io::Stat{}).st_size;
    return;
  }
  reference_ = newest->path;
  before_ = *newest->summary.totals;
}

void ShrinkGuard::compare(uint64_t before, uint64_t after, std::string_view unit) const {
  if (after >= before) return;
  const double percent = 100.0 * static_cast<double>(before - after) / static_cast<double>(before);
  if (percent <= max_percent_) return;
  refuse(
      fmt::format("the tree has shrunk by {:.1f}% since {}, from {} to {} {}, which is more than "
                  "--max-shrink {} allows",
                  percent, quote(reference_), before, after, unit, max_percent_));
}

void ShrinkGuard::check(const format::Totals& now) const {
  compare(before_.bytes, now.bytes, "bytes");
  compare(before_.entries, now.entries, "entries");
}

void ShrinkGuard::check_size(uint64_t archive_bytes) const {
  // The padding of an encrypted archive varies.
  constexpr uint64_t kAllowance = 8192;
  compare(archive_bytes_before_, archive_bytes + kAllowance, "bytes of archive");
}

}  // namespace harc
