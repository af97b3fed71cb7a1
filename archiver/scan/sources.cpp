#include "archiver/scan/sources.h"

#include <sys/resource.h>
#include <unistd.h>

#include "archiver/fs/paths.h"
#include "archiver/select/list_file.h"
#include "core/base/escape.h"
#include "core/format/path.h"

namespace harc {
namespace {

bool climbs(const std::string& normal_path) {
  return ("/" + normal_path + "/").find("/../") != std::string::npos;
}

std::string stored_path_of(const std::string& source, const std::string& on_disk, bool full_paths) {
  std::string path = format::normalize(source);
  if (full_paths ? climbs(path) : format::name_of(path) == "..")
    path = format::normalize(absolute_path(on_disk));
  return full_paths ? path : std::string(format::name_of(path));
}

SourceRoot named_start(const std::string& source, const SourceOptions& options,
                       format::Origin& origin) {
  const std::string on_disk = path_from(options.directory, source);
  return io::or_fail("cannot read the source " + quote(on_disk), [&] {
    const std::optional<io::Stat> status = io::stat_at(AT_FDCWD, on_disk.c_str(), 0);
    if (!status) throw io::SystemError(errno, "stat");
    SourceRoot start{.path = stored_path_of(source, on_disk, options.full_paths), .given = source};
    if (S_ISDIR(status->st_mode)) {
      start.root = on_disk;
      start.root_id = io::id_of(*status);
      start.root_bytes = start.path.empty() ? 0 : start.path.size() + 1;
    } else if (options.read_special && (S_ISBLK(status->st_mode) || S_ISFIFO(status->st_mode))) {
      start.kind = SourceRoot::Kind::stream;
      start.special_file = on_disk;
    } else {
      const std::string real = follow_links(on_disk);
      start.root = folder_of(real);
      start.file_name = file_name_of(real);
      if (!io::stat_at(AT_FDCWD, real.c_str())) {
        throw Error(Error::Kind::failed, quote(source) +
                                             " is a pipe without a name; store it with "
                                             "--read-special, --stdin-name or --from-command");
      }
    }
    origin.sources.push_back(absolute_path(on_disk));
    return start;
  });
}

bool may_exist(const std::string& path) {
  try {
    return io::stat_at(AT_FDCWD, path.c_str()).has_value();
  } catch (const io::SystemError&) {
    return true;
  }
}

void add_listed_starts(const SourceOptions& options, Sources& sources) {
  const std::string& list = *options.files_from;
  const std::string directory = options.directory.empty() ? "." : options.directory;
  const size_t earlier_starts = sources.starts.size();
  bool any_exists = false;
  for (ListLine& line :
       read_list(list, options.null_separated ? ListKind::null_separated_names : ListKind::names)) {
    SourceRoot start{.kind = SourceRoot::Kind::listed, .path = format::normalize(line.text)};
    if (const char* fault = climbs(start.path) ? "holds '..'" : format::path_fault(start.path)) {
      throw Error(Error::Kind::failed,
                  list_origin(list, line.number) + ": " + quote(line.text) + " " + fault);
    }
    const std::string_view parent = format::parent_of(start.path);
    start.root = format::join(line.text.starts_with('/') ? "/" : directory, parent);
    start.root_bytes = parent.empty() ? 0 : parent.size() + 1;
    start.given = std::move(line.text);
    any_exists = any_exists || may_exist(format::join(start.root, format::name_of(start.path)));
    sources.starts.push_back(std::move(start));
  }
  if (!any_exists) {
    // The quoted name shows stray spaces, which are otherwise hard to see.
    const std::string cause =
        sources.starts.size() == earlier_starts
            ? "it is empty"
            : "its first name is " + quote(sources.starts[earlier_starts].given);
    throw Error(Error::Kind::failed,
                "the list " + quote(list) + " names nothing that exists: " + cause);
  }
  sources.origin.sources.push_back(absolute_path(list == "-" ? directory : list));
}

SourceRoot stream_start(const StreamSource& stream) {
  return {.kind = SourceRoot::Kind::stream,
          .path = format::normalize(stream.name),
          .command = stream.command,
          .given = stream.name};
}

// Whether `inner`, which is stored at or below `outer`, would take a place that `outer` fills.
bool collide(const SourceRoot& outer, const SourceRoot& inner, const SourceOptions& options) {
  if (outer.kind == SourceRoot::Kind::stream || !outer.file_name.empty()) return true;
  const std::string in_outer = format::join(outer.root, outer.location_of(inner.path));
  if (outer.kind == SourceRoot::Kind::listed && inner.kind == SourceRoot::Kind::listed) {
    if (outer.given.starts_with('/') == inner.given.starts_with('/')) return false;
    return absolute_path(in_outer) !=
           absolute_path(format::join(inner.root, format::name_of(inner.path)));
  }
  if (outer.path == inner.path) return true;
  const std::optional<io::Stat> there = io::stat_at(AT_FDCWD, in_outer.c_str());
  if (!there) return false;
  // As in "--full-paths --one-file-system / /boot", where the first source stops at the second.
  if (!options.one_file_system || !inner.root_id || !outer.root_id ||
      outer.root_id->device == there->st_dev)
    return true;
  return compare_with_path(absolute_path(inner.root), AT_FDCWD, in_outer.c_str()) !=
         io::Sameness::same;
}

void sort_and_merge(std::vector<SourceRoot>& starts, const SourceOptions& options) {
  std::ranges::stable_sort(starts, format::PathOrder{}, &SourceRoot::path);
  std::vector<const SourceRoot*> above;
  for (const SourceRoot& start : starts) {
    while (!above.empty() && !format::is_at_or_below(start.path, above.back()->path))
      above.pop_back();
    if (!above.empty() && io::or_fail("cannot read the source " + quote(above.back()->given),
                                      [&] { return collide(*above.back(), start, options); })) {
      throw Error(Error::Kind::failed,
                  "the sources " + quote(above.back()->given) + " and " + quote(start.given) +
                      " would collide at " + quote(start.path.empty() ? "." : start.path) +
                      (options.full_paths ? "" : "; --full-paths keeps whole paths"));
    }
    above.push_back(&start);
  }
  const auto same_path = [](const SourceRoot& a, const SourceRoot& b) { return a.path == b.path; };
  starts.erase(std::unique(starts.begin(), starts.end(), same_path), starts.end());
}

void add_exclusions(const SourceOptions& options, Sources& sources) {
  for (const ExcludePattern& pattern : options.excludes) {
    sources.excludes.add(pattern.text, pattern.origin);
    sources.origin.excludes.push_back(pattern.text);
  }
  for (const std::string& folder : options.excluded_folders) {
    io::or_fail("cannot find the excluded folder " + quote(folder), [&] {
      const std::optional<io::Stat> status = io::stat_at(AT_FDCWD, folder.c_str(), 0);
      if (status) sources.left_out.push_back({io::id_of(*status), absolute_path(folder), {}, true});
      // Even one that is not there yet, so that no rollback deletes it.
      sources.origin.excluded_folders.push_back(absolute_path(folder));
    });
  }
}

void pin_folders(Sources& sources) {
  rlimit limit{};
  ::getrlimit(RLIMIT_NOFILE, &limit);
  // Nearly all descriptors are left to the threads.
  rlim_t spare = limit.rlim_cur / 32;
  const auto pin = [&](const std::string& path) {
    if (spare == 0) return io::File();
    --spare;
    return io::try_locate(AT_FDCWD, path.c_str(), O_DIRECTORY);
  };
  for (LeftOut& folder : sources.left_out) folder.pin = pin(folder.path);
  for (SourceRoot& start : sources.starts) {
    if (start.root_id) start.pin = pin(start.root);
  }
}

}  // namespace

io::Sameness compare_with_path(const std::string& path, int directory, const char* name) {
  const io::File named =
      path == "-" ? io::duplicate(STDOUT_FILENO) : io::try_locate(AT_FDCWD, path.c_str(), 0);
  const io::File entry = io::try_locate(directory, name);
  return named && entry ? io::compare_files(named.get(), entry.get()) : io::Sameness::different;
}

Sources resolve_sources(const SourceOptions& options) {
  Sources sources;
  format::Origin& origin = sources.origin;
  origin.full_paths = options.full_paths;
  origin.from_list = options.files_from.has_value();
  origin.no_recursion = options.no_recursion;
  origin.exclude_caches = options.exclude_caches;
  origin.one_file_system = options.one_file_system;
  add_exclusions(options, sources);
  for (const StreamSource& stream : options.streams) {
    sources.starts.push_back(stream_start(stream));
    origin.streams.push_back(sources.starts.back().path);
  }
  for (const std::string& source : options.sources)
    sources.starts.push_back(named_start(source, options, origin));
  if (options.files_from) add_listed_starts(options, sources);
  sort_and_merge(sources.starts, options);
  for (const SourceRoot& start : sources.starts) {
    if (start.root_id) origin.roots.push_back(start.path);
  }
  pin_folders(sources);
  return sources;
}

}  // namespace harc
