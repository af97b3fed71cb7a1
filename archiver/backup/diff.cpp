#include "archiver/backup/diff.h"

#include "archiver/archive/catalog.h"
#include "archiver/archive/parity/with_parity.h"
#include "archiver/backup/disk_comparison.h"
#include "archiver/fs/paths.h"
#include "archiver/run/threads.h"
#include "core/base/escape.h"
#include "core/format/path.h"

namespace harc {
namespace {

Sources sources_as_packed(const format::Origin& origin, const std::vector<std::string>& paths,
                          const std::string& directory) {
  // A list is not recorded. Its entries kept their whole paths, and were anchored at the top.
  SourceOptions options{.sources = paths,
                        .directory = directory,
                        .excluded_folders = origin.excluded_folders,
                        .full_paths = origin.full_paths || origin.from_list,
                        .no_recursion = origin.no_recursion && !origin.from_list,
                        .exclude_caches = origin.exclude_caches,
                        .one_file_system = origin.one_file_system};
  for (const std::string& pattern : origin.excludes)
    options.excludes.push_back({pattern, "the archive's exclusions"});
  Sources sources = resolve_sources(options);
  if (origin.from_list) {
    for (SourceRoot& start : sources.starts) start.kind = SourceRoot::Kind::listed;
  }
  return sources;
}

void leave_out_archive(const std::string& path, Sources& sources) {
  if (path == "-") return;
  io::or_fail("cannot read " + quote(path), [&] {
    const std::optional<io::Stat> status = io::stat_at(AT_FDCWD, path.c_str(), 0);
    if (!status || !S_ISREG(status->st_mode)) return;
    sources.left_out.push_back({io::id_of(*status), path, file_name_of(follow_links(path))});
  });
}

}  // namespace

void diff_archives(const ReadOptions& first, const ReadOptions& second, Report& report,
                   const DifferenceVisitor& visit) {
  if (first.archive == "-" && second.archive == "-")
    throw Error(Error::Kind::usage, "standard input can be read only once");
  StoredTree before(first, report);
  StoredTree after(second, report);
  while (true) {
    const std::string* a = before.next_path();
    const std::string* b = after.next_path();
    const std::string* least =
        a == nullptr || (b != nullptr && format::PathOrder{}(*b, *a)) ? b : a;
    if (least == nullptr) return;
    const std::string path = *least;
    const std::optional<ListedEntry> old = before.take(path);
    const std::optional<ListedEntry> now = after.take(path);
    compare_entries(old, now, visit);
    if (old || now) ++report.entries_done;
  }
}

void diff_with_disk(const ReadOptions& archive, const std::vector<std::string>& sources,
                    const std::string& directory, Report& report, const DifferenceVisitor& visit) {
  const size_t threads = choose_threads(archive.threads);
  StoredTree stored(archive, report);
  if (const auto& totals = stored.archive().summary().totals) report.bytes_total = totals->bytes;
  Sources on_disk = sources_as_packed(stored.origin(), sources, directory);
  leave_out_archive(archive.archive, on_disk);
  if (const auto parity = find_parity(archive.archive, archive.parity_file);
      parity && parity->facts)
    leave_out_archive(parity->path, on_disk);
  const std::vector<std::string> streams = stored.origin().streams;
  compare_with_disk(stored, on_disk, threads, report, [&](const Difference& difference) {
    if (difference.change != Change::removed || std::ranges::count(streams, difference.path) == 0)
      visit(difference);
  });
}

bool may_be_archive(const std::string& path) {
  if (path == "-") return true;
  return io::or_fail("cannot read " + quote(path), [&] {
    const std::optional<io::Stat> status = io::stat_at(AT_FDCWD, path.c_str(), 0);
    if (!status || !S_ISREG(status->st_mode)) return status && S_ISFIFO(status->st_mode);
    const std::optional<ArchiveFile> file = open_archive_file(path);
    return file && (file->is_locked() || file->looks_like_archive() || looks_like_catalog(*file));
  });
}

}  // namespace harc
