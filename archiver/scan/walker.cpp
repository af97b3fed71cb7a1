#include "archiver/scan/walker.h"

#include <dirent.h>

#include "archiver/fs/identity.h"
#include "archiver/fs/metadata.h"
#include "archiver/fs/mounts.h"
#include "archiver/fs/pseudo_file_systems.h"
#include "archiver/run/pipeline.h"
#include "core/base/escape.h"
#include "core/format/path.h"

namespace harc {
namespace {

using format::Status;
using format::Stop;

// A larger window has more to share out, and keeps the workers waiting longer for it.
constexpr size_t kWindowEntries = 512;
constexpr size_t kWindowPathBytes = size_t{4} << 20;
constexpr size_t kEntriesPerShare = 64;
constexpr size_t kEntriesPerSlowShare = 8;

constexpr std::string_view kOption = "--one-file-system";

void give_up(WalkedEntry& found, const io::SystemError& error) {
  found.status = status_after(error);
  found.note = found.status == Status::vanished ? "it vanished" : error.what();
}

// Containers may forbid file handles. Where the numbers suffice, every file gets the same one.
std::string proof_of_identity(int directory, const char* name) {
  const std::string handle = io::handle_of(directory, name);
  return handle.empty() && io::has_unique_inode_numbers(directory) ? "unique" : handle;
}

void examine(WalkedEntry& found, SourceCursor& cursor) {
  try {
    const int directory = cursor.directory_of(found);
    // A directory without search permission still has its own metadata.
    const bool is_root = found.start->location_of(found.path).empty();
    const std::optional<io::Stat> status =
        is_root ? io::stat(directory) : io::stat_at(directory, found.name());
    if (!status) throw io::SystemError(ENOENT, "stat");
    found.stat = *status;
    if (status->st_nlink > 1 && !S_ISDIR(status->st_mode))
      found.handle = proof_of_identity(directory, found.name());
  } catch (const io::SystemError& error) {
    give_up(found, error);
  }
}

bool awaits_stat(const WalkedEntry& found) {
  return found.status == Status::ok && found.stat.st_mode == 0;
}

bool is_named_source(const WalkedEntry& found) {
  return found.start->kind == SourceRoot::Kind::named && found.path == found.start->path;
}

}  // namespace

Walker::Walker(const Sources& sources, Report& report)
    : sources_(sources), report_(report), look_ahead_([this](const WalkedEntry& folder) {
        return excluding_rule(folder, true) == nullptr;
      }) {
  if (!sources.starts.empty() && !sources.starts[0].root.empty())
    storage_ = storage_of(sources.starts[0].root);
}

std::optional<WalkedEntry> Walker::next() {
  while (true) {
    if (walk_.next_in_window == walk_.window.size()) fill_window();
    if (walk_.window.empty()) {
      if (suspended_.empty()) return std::nullopt;
      walk_ = std::move(suspended_.back());
      suspended_.pop_back();
      continue;
    }
    WalkedEntry& found = walk_.window[walk_.next_in_window++];
    if (found.is_mislisted) {
      take_mislisted(std::move(found));
    } else if (S_ISDIR(found.stat.st_mode) || !is_left_out(found)) {
      return std::move(found);
    }
  }
}

std::vector<format::Stop> Walker::stops() const {
  std::vector<format::Stop> sorted = stops_;
  std::ranges::sort(sorted, format::PathOrder{}, &format::Stop::path);
  return sorted;
}

void Walker::fill_window() {
  std::vector<WalkedEntry>& window = walk_.window;
  window.clear();
  walk_.next_in_window = 0;
  size_t path_bytes = 0;
  while (window.size() < kWindowEntries && path_bytes < kWindowPathBytes && step()) {
    if (!window.empty()) path_bytes += window.back().path.size();
  }
  const size_t each = sharing().hides_latency ? kEntriesPerSlowShare : kEntriesPerShare;
  share_out((window.size() + each - 1) / each, [&](size_t share) {
    SourceCursor cursor;
    const size_t end = std::min(window.size(), (share + 1) * each);
    for (size_t i = share * each; i < end; ++i) {
      if (!awaits_stat(window[i])) continue;
      examine(window[i], cursor);
      window[i].is_mislisted = S_ISDIR(window[i].stat.st_mode);
    }
  });
}

// Takes the next name of the walk or the next start, whichever sorts first.
bool Walker::step() {
  std::vector<Frame>& frames = walk_.frames;
  while (!frames.empty() && frames.back().listing.done()) frames.pop_back();
  const SourceRoot* start = suspended_.empty() && next_start_ < sources_.starts.size()
                                ? &sources_.starts[next_start_]
                                : nullptr;
  if (!frames.empty()) {
    Frame& frame = frames.back();
    std::string path = format::join(std::string_view(walk_.directory).substr(0, frame.path_bytes),
                                    frame.listing.name());
    if (start == nullptr || format::PathOrder{}(path, start->path)) {
      take_child(std::move(path));
      return true;
    }
    if (path == start->path) frame.listing.advance();
  }
  if (start == nullptr) return false;
  ++next_start_;
  take_start(*start);
  return true;
}

void Walker::take_start(const SourceRoot& start) {
  WalkedEntry found{start.path, &start};
  if (found.is_stream()) {
    found.stat.st_mode = S_IFREG;
  } else {
    examine(found, cursor_);
    if (is_start_excluded(found)) return;
  }
  if (is_named_source(found) && (S_ISBLK(found.stat.st_mode) || S_ISFIFO(found.stat.st_mode))) {
    report_.problem(ProblemKind::notice, found.path,
                    "only the device or FIFO itself is stored; --read-special stores its content");
  }
  if (last_leaf_ && format::is_below(found.path, last_leaf_->path)) {
    if (!found.is_present()) {
      return report_.problem(
          found.status == Status::vanished ? ProblemKind::vanished : ProblemKind::unreadable,
          found.path, found.note);
    }
    throw Error(Error::Kind::failed, "cannot store " + quote(start.given) + " below " +
                                         quote(last_leaf_->path) + ", which is no directory");
  }
  const dev_t device = found.stat.st_dev;
  admit(std::move(found), device);
}

void Walker::take_child(std::string path) {
  Frame& frame = walk_.frames.back();
  const uint8_t type = frame.listing.type();
  const size_t name_bytes = frame.listing.name().size();
  WalkedEntry found{std::move(path), frame.start};
  const bool is_examined = type == DT_DIR && take_from_look_ahead(found);
  frame.listing.advance();
  // Only what is excluded whatever its type is left out on the listing's word.
  const bool excluded_as_leaf = excluding_rule(found, false) != nullptr;
  const bool needs_stat = excluded_as_leaf ? excluding_rule(found, true) == nullptr
                                           : type == DT_DIR || type == DT_UNKNOWN;
  if (type == DT_DIR && !is_examined) found.stat.st_mode = S_IFDIR;
  if (needs_stat && !is_examined && sources_.origin.one_file_system)
    examine_mount(found, frame.device);
  if (needs_stat && !is_examined && found.mount == WalkedEntry::Mount::none)
    examine(found, cursor_);
  if ((needs_stat || excluded_as_leaf) && is_excluded(found)) return;
  if (name_bytes > format::kMaxNameBytes) {
    throw Error(Error::Kind::failed,
                "the name of " + quote(found.path) + " is past the limit of 4,096 bytes");
  }
  admit(std::move(found), frame.device);
  listed_ahead_.reset();
}

// For the next name of the last frame. A cache is known only through its folder's descriptor.
bool Walker::take_from_look_ahead(WalkedEntry& found) {
  if (sources_.origin.exclude_caches || !suspended_.empty() ||
      excluding_rule(found, true) != nullptr)
    return false;
  if (sharing().hides_latency && !look_ahead_.has_tried(found.path)) {
    const Frame& frame = walk_.frames.back();
    look_ahead_.fetch_below(
        {walk_.directory.substr(0, frame.path_bytes), frame.start, {.st_dev = frame.device}},
        frame.listing);
  }
  std::optional<LookAhead::Folder> folder = look_ahead_.take(found.path);
  if (!folder) return false;
  found.stat = folder->stat;
  listed_ahead_ = std::move(folder->listing);
  return true;
}

void Walker::take_mislisted(WalkedEntry directory) {
  directory.is_mislisted = false;
  if (is_excluded(directory)) return;
  suspended_.push_back(std::exchange(walk_, {}));
  dev_t parent_device = directory.stat.st_dev;
  try {
    if (leads_back_up(directory)) {
      directory.status = Status::incomplete;
      directory.note = "it leads back to a directory above it";
      return walk_.window.push_back(std::move(directory));
    }
    parent_device = io::stat(cursor_.directory_of(directory)).st_dev;
  } catch (const io::SystemError& error) {
    give_up(directory, error);
  }
  admit(std::move(directory), parent_device);
}

// Some FUSE file systems show a link to a directory as that directory, and such links can form a
// loop. Each turn may have new inode numbers, but it shows under the same name with the same times.
bool Walker::leads_back_up(const WalkedEntry& directory) {
  const auto facts = [](const io::Stat& status) {
    return std::tuple(time_of(status.st_mtim), time_of(status.st_ctim), status.st_size,
                      status.st_nlink);
  };
  for (std::string_view above = format::parent_of(directory.path);
       above.size() > directory.start->root_bytes; above = format::parent_of(above)) {
    if (format::name_of(above) != format::name_of(directory.path)) continue;
    WalkedEntry ancestor{std::string(above), directory.start};
    examine(ancestor, cursor_);
    if (facts(ancestor.stat) == facts(directory.stat)) return true;
  }
  return false;
}

// Examines a mount that --one-file-system will not enter, with care: its server may be gone.
void Walker::examine_mount(WalkedEntry& found, dev_t parent_device) {
  try {
    const int parent = cursor_.directory_of(found);
    if (!io::is_foreign_mount(parent, found.name(), parent_device)) return;
    const std::optional<io::Stat> status = io::stat_of_mount(parent, found.name());
    if (status && !S_ISDIR(status->st_mode)) return;
    // A restore needs the mount point. One that does not answer is made like its parent.
    found.stat = status ? *status : io::stat(parent);
    found.mount = status ? WalkedEntry::Mount::live : WalkedEntry::Mount::dead;
  } catch (const io::SystemError&) {
    return;  // The usual stat meets the same trouble, and records it.
  }
}

void Walker::admit(WalkedEntry found, dev_t parent_device) {
  const bool is_directory = S_ISDIR(found.stat.st_mode) || found.path.empty();
  if (is_directory) {
    found.stat.st_mode |= S_IFDIR;
    if (is_left_out(found)) return;
    if (found.is_present() && !sources_.origin.no_recursion) enter(found, parent_device);
  }
  if (suspended_.empty()) {
    last_leaf_.reset();
    if (!is_directory && next_start_ < sources_.starts.size()) last_leaf_ = found;
  }
  walk_.window.push_back(std::move(found));
}

void Walker::enter(WalkedEntry& directory, dev_t parent_device) {
  if (directory.mount != WalkedEntry::Mount::none)
    return stop_at(directory, Stop::Reason::mount, kOption);
  if (directory.path.size() + 1 + format::kMaxNameBytes > format::kMaxPathBytes ||
      static_cast<size_t>(std::ranges::count(directory.path, '/')) + 2 > format::kMaxDepth) {
    directory.status = Status::incomplete;
    directory.note = "what it holds is past the limit of 32,768 levels or 1 MiB of path";
    return;
  }
  const bool is_new_device = directory.stat.st_dev != parent_device;
  Frame frame{directory.start, directory.path.size(), directory.stat.st_dev};
  if (!walk_.frames.empty()) frame.storage = walk_.frames.back().storage;
  if (listed_ahead_) {
    frame.listing = std::move(*listed_ahead_);
  } else if (!list(directory, is_new_device, frame)) {
    return;
  }
  storage_ = frame.storage;
  walk_.directory = directory.path;
  walk_.frames.push_back(std::move(frame));
}

// False if the folder is not to be entered.
bool Walker::list(WalkedEntry& directory, bool is_new_device, Frame& frame) {
  const bool may_stop = is_new_device && sources_.origin.one_file_system;
  const auto stop = [&](Stop::Reason reason, std::string_view rule) {
    stop_at(directory, reason, rule);
    return false;
  };
  try {
    const int parent = cursor_.directory_of(directory);
    if (may_stop && io::is_mount_point(parent, directory.name()).value_or(true))
      return stop(Stop::Reason::mount, kOption);
    const io::File file = io::open_to_read(parent, directory.name(), O_DIRECTORY);
    if (may_stop && io::is_read_only_snapshot(file.get()))
      return stop(Stop::Reason::snapshot, kOption);
    if (is_new_device && is_pseudo_file_system(file.get()))
      return stop(Stop::Reason::kernel_file_system, "a pseudo file system of the kernel");
    if (is_new_device || directory.path == directory.start->path)
      frame.storage = storage_of(file.get());
    frame.listing.read(file.get());
    if (sources_.origin.exclude_caches && frame.listing.reduce_if_cache(file.get()))
      stop_at(directory, Stop::Reason::cache, "--exclude-caches");
  } catch (const io::SystemError& error) {
    give_up(directory, error);
    if (directory.status == Status::vanished) return false;
    directory.status = Status::incomplete;
  }
  return true;
}

void Walker::stop_at(const WalkedEntry& directory, Stop::Reason reason, std::string_view rule) {
  stops_.push_back({reason, directory.path});
  report_.excluded(directory.path + "/", rule);
}

const Rule* Walker::excluding_rule(const WalkedEntry& found, bool is_directory) const {
  if (sources_.excludes.empty()) return nullptr;
  const SourceRoot& start = *found.start;
  const std::string_view path = found.path;
  const Rule* rule = sources_.excludes.last_match(
      start.kind == SourceRoot::Kind::listed ? path : path.substr(start.root_bytes), is_directory);
  return rule == nullptr || rule->negated ? nullptr : rule;
}

bool Walker::is_excluded(const WalkedEntry& found) {
  const Rule* rule = excluding_rule(found, S_ISDIR(found.stat.st_mode));
  if (rule != nullptr) report_.excluded(found.path, rule->origin + ": " + escape(rule->text));
  return rule != nullptr;
}

// Patterns apply to what a list names, but never to a source on the command line.
bool Walker::is_start_excluded(const WalkedEntry& found) {
  const SourceRoot& start = *found.start;
  if (sources_.excludes.empty() || start.kind != SourceRoot::Kind::listed || start.root_id ||
      found.path.empty())
    return false;
  for (std::string_view above = format::parent_of(found.path); !above.empty();
       above = format::parent_of(above)) {
    const Rule* rule = sources_.excludes.last_match(above, true);
    if (rule != nullptr && !rule->negated) return true;
  }
  return is_excluded(found);
}

// In doubt an entry is taken: saving too much does less harm.
bool Walker::is_left_out(const WalkedEntry& found) {
  if (!found.is_present() || found.is_stream() || found.mount == WalkedEntry::Mount::dead)
    return false;
  const auto matches = [&](const LeftOut& left_out) {
    try {
      const bool is_likely = left_out.name.empty() ? left_out.id == io::id_of(found.stat)
                                                   : left_out.name == found.name();
      return is_likely && compare_with_path(left_out.path, cursor_.directory_of(found),
                                            found.name()) == io::Sameness::same;
    } catch (const io::SystemError&) {
      return false;
    }
  };
  const auto left_out = std::ranges::find_if(sources_.left_out, matches);
  if (left_out == sources_.left_out.end()) return false;
  if (is_named_source(found)) {
    if (left_out->is_excluded_folder) return false;
    report_.problem(ProblemKind::notice, found.path, "it is left out: it is the archive itself");
  }
  if (S_ISDIR(found.stat.st_mode)) stops_.push_back({Stop::Reason::excluded_folder, found.path});
  report_.excluded(found.path,
                   left_out->is_excluded_folder ? "--exclude-folder" : "the archive itself");
  return true;
}

}  // namespace harc
