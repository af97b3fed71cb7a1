#include "archiver/pack/disk/walked_source.h"

#include "archiver/fs/metadata.h"
#include "archiver/fs/paths.h"
#include "archiver/fs/remote.h"
#include "archiver/pack/disk/disk_reader.h"
#include "archiver/run/threads.h"
#include "archiver/scan/entry_row.h"
#include "core/format/path.h"

namespace harc {

WalkedSource::WalkedSource(const PackOptions& options, Report& report)
    : options_(options),
      report_(report),
      started_(current_time()),
      sources_(resolve_sources(options.source)),
      walker_(sources_, report),
      links_(options.archive == "-" ? "" : folder_of(options.archive)) {
  // A new process closes its copy of each descriptor, and rclone's mount takes any close for the
  // end of the file. So there, the processes are made before the archive is.
  for (const SourceRoot& start : sources_.starts) {
    if (start.command && !options.dry_run && is_remote(folder_of(options.archive)))
      waiting_[&start] = std::make_unique<StreamFile>(start, true);
  }
}

std::vector<std::string> WalkedSource::stored_roots() const {
  std::vector<std::string> paths;
  for (const SourceRoot& start : sources_.starts) paths.push_back(start.path);
  return paths;
}

bool WalkedSource::is_nameless() const {
  return std::ranges::all_of(sources_.starts, [](const SourceRoot& start) {
    return !start.special_file.empty() && is_descriptor_path(absolute_path(start.special_file));
  });
}

bool WalkedSource::is_source(const Target& file) const {
  return std::ranges::any_of(sources_.starts, [&](const SourceRoot& start) {
    if (start.file_name != file_name_of(file.path)) return false;
    return compare_with_path(file.path, AT_FDCWD,
                             format::join(start.root, start.file_name).c_str()) !=
           io::Sameness::different;
  });
}

std::optional<Task> WalkedSource::next() {
  if (!std::exchange(has_begun_, true)) {
    if (options_.estimate_total)
      estimate_ = try_start_thread([this](const std::stop_token& stop) { estimate_total(stop); });
    if (options_.reproducible) links_.count_links_in(sources_);
  }
  std::optional<WalkedEntry> found = walker_.next();
  if (!found) return std::nullopt;
  links_.assign(*found);
  return Task{row_of(*found), found->is_stream(), std::move(*found)};
}

void WalkedSource::estimate_total(const std::stop_token& stop) const {
  try {
    Report ignored;
    Walker walker(sources_, ignored);
    LinkFinder links;
    uint64_t bytes = 0;
    while (std::optional<WalkedEntry> found = walker.next()) {
      if (stop.stop_requested()) return;
      links.assign(*found);
      if (found->is_file() && found->leader.empty()) bytes += found->stat.st_size;
    }
    report_.bytes_total = bytes;
  } catch (const std::exception&) {
    return;  // The real walk meets the same trouble, and reports it.
  }
}

std::unique_ptr<EntryReader> WalkedSource::new_reader() const {
  return std::make_unique<DiskReader>(options_, started_, waiting_);
}

void WalkedSource::note_written(const Task& task, const format::Entry& last_row) const {
  const SourceRoot& start = *task.found.start;
  if (last_row.status == format::Status::vanished && start.kind == SourceRoot::Kind::named &&
      last_row.path == start.path)
    refuse_lost_source(start);
}

std::optional<std::vector<format::Stop>> WalkedSource::finish() {
  estimate_ = {};
  check_sources_remain(sources_);
  return walker_.stops();
}

}  // namespace harc
