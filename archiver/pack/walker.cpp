#include "archiver/pack/walker.h"

#include <dirent.h>

#include "archiver/pack/pseudo_file_systems.h"
#include "archiver/run/pipeline.h"
#include "core/base/escape.h"
#include "core/format/path.h"

namespace harc {
namespace {

using format::Status;

// A larger window has more to share out, and keeps the workers waiting longer for it.
constexpr size_t kWindowEntries = 512;
constexpr size_t kWindowPathBytes = size_t{4} << 20;
constexpr size_t kEntriesPerShare = 64;

void give_up(Found& found, const io::SystemError& error) {
  found.status = status_after(error);
  found.note = found.status == Status::vanished ? "it vanished" : error.what();
}

void examine(Found& found, SourceCursor& cursor) {
  try {
    const int directory = cursor.directory_of(found);
    // A directory without search permission still has its own metadata.
    const bool is_root = found.start->location_of(found.path).empty();
    const std::optional<io::Stat> status =
        is_root ? io::stat(directory) : io::stat_at(directory, found.name());
    if (!status) throw io::SystemError(ENOENT, "stat");
    found.stat = *status;
  } catch (const io::SystemError& error) {
    give_up(found, error);
  }
}

bool awaits_stat(const Found& found) {
  return found.status == Status::ok && found.stat.st_mode == 0;
}

void examine_leaf(Found& found, SourceCursor& cursor) {
  examine(found, cursor);
  if (!S_ISDIR(found.stat.st_mode)) return;
  found.status = Status::vanished;
  found.note = "it turned into a directory";
  found.stat = {};
}

}  // namespace

std::optional<Found> Walker::next() {
  while (true) {
    if (next_in_window_ == window_.size()) fill_window();
    if (window_.empty()) return std::nullopt;
    Found& found = window_[next_in_window_++];
    if (S_ISDIR(found.stat.st_mode) || !is_left_out(found)) return std::move(found);
  }
}

void Walker::fill_window() {
  window_.clear();
  next_in_window_ = 0;
  size_t path_bytes = 0;
  while (window_.size() < kWindowEntries && path_bytes < kWindowPathBytes && step()) {
    if (!window_.empty()) path_bytes += window_.back().path.size();
  }
  share_out((window_.size() + kEntriesPerShare - 1) / kEntriesPerShare, [&](size_t share) {
    SourceCursor cursor;
    const size_t end = std::min(window_.size(), (share + 1) * kEntriesPerShare);
    for (size_t i = share * kEntriesPerShare; i < end; ++i) {
      if (awaits_stat(window_[i])) examine_leaf(window_[i], cursor);
    }
  });
}

// Takes the next name of the walk or the next start, whichever sorts first.
bool Walker::step() {
  while (!frames_.empty() && frames_.back().listing.done()) frames_.pop_back();
  const Start* start =
      next_start_ < sources_.starts.size() ? &sources_.starts[next_start_] : nullptr;
  if (!frames_.empty()) {
    Frame& frame = frames_.back();
    std::string path = format::join(std::string_view(directory_).substr(0, frame.path_bytes),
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

void Walker::take_start(const Start& start) {
  Found found{start.path, &start};
  if (found.is_stream()) {
    found.stat.st_mode = S_IFREG;
  } else {
    examine(found, cursor_);
    if (is_start_excluded(found)) return;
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
  Frame& frame = frames_.back();
  const uint8_t type = frame.listing.type();
  const size_t name_bytes = frame.listing.name().size();
  frame.listing.advance();
  Found found{std::move(path), frame.start};
  if (type == DT_UNKNOWN) examine(found, cursor_);
  if (is_excluded(*found.start, found.path, type == DT_DIR || S_ISDIR(found.stat.st_mode))) return;
  if (name_bytes > format::kMaxNameBytes) {
    throw Error(Error::Kind::failed,
                "the name of " + quote(found.path) + " is past the limit of 4,096 bytes");
  }
  if (type == DT_DIR) {
    found.stat.st_mode = S_IFDIR;
    examine(found, cursor_);
  }
  admit(std::move(found), frame.device);
}

void Walker::admit(Found found, dev_t parent_device) {
  const bool is_directory = S_ISDIR(found.stat.st_mode) || found.path.empty();
  if (is_directory) {
    found.stat.st_mode |= S_IFDIR;
    if (is_left_out(found)) return;
    if (found.is_present() && !sources_.origin.no_recursion) enter(found, parent_device);
  }
  last_leaf_.reset();
  if (!is_directory && next_start_ < sources_.starts.size()) last_leaf_ = found;
  window_.push_back(std::move(found));
}

void Walker::enter(Found& directory, dev_t parent_device) {
  const bool is_mount = directory.stat.st_dev != parent_device;
  if (is_mount && sources_.origin.one_file_system) {
    return report_.excluded(directory.path + "/", "--one-file-system");
  }
  if (directory.path.size() + 1 + format::kMaxNameBytes > format::kMaxPathBytes ||
      static_cast<size_t>(std::ranges::count(directory.path, '/')) + 2 > format::kMaxDepth) {
    directory.status = Status::incomplete;
    directory.note = "what it holds is past the limit of 32,768 levels or 1 MiB of path";
    return;
  }
  Frame frame{directory.start, directory.path.size(), directory.stat.st_dev};
  try {
    const io::File file =
        io::open_to_read(cursor_.directory_of(directory), directory.name(), O_DIRECTORY);
    if (is_mount && is_pseudo_file_system(file.get())) {
      return report_.excluded(directory.path + "/", "a pseudo file system of the kernel");
    }
    frame.listing.read(file.get());
    if (sources_.origin.exclude_caches && frame.listing.reduce_if_cache(file.get())) {
      report_.excluded(directory.path + "/", "--exclude-caches");
    }
  } catch (const io::SystemError& error) {
    give_up(directory, error);
    if (directory.status == Status::vanished) return;
    directory.status = Status::incomplete;
  }
  directory_ = directory.path;
  frames_.push_back(std::move(frame));
}

bool Walker::is_excluded(const Start& start, std::string_view path, bool is_directory) {
  if (sources_.excludes.empty()) return false;
  const std::string_view anchored = start.kind == Start::Kind::listed ? path
                                    : start.file_name.empty() ? path.substr(start.root_bytes)
                                                              : format::name_of(path);
  const Rule* rule = sources_.excludes.last_match(anchored, is_directory);
  if (rule == nullptr || rule->negated) return false;
  report_.excluded(path, rule->origin + ": " + escape(rule->text));
  return true;
}

bool Walker::is_start_excluded(const Found& found) {
  const Start& start = *found.start;
  if (sources_.excludes.empty() || start.root_id || found.path.empty()) return false;
  if (start.kind == Start::Kind::listed) {
    for (std::string_view above = format::parent_of(found.path); !above.empty();
         above = format::parent_of(above)) {
      const Rule* rule = sources_.excludes.last_match(above, true);
      if (rule != nullptr && !rule->negated) return true;
    }
  }
  return is_excluded(start, found.path, S_ISDIR(found.stat.st_mode));
}

bool Walker::is_left_out(const Found& found) {
  if (!found.is_present() || found.is_stream()) return false;
  for (const LeftOut& left_out : sources_.left_out) {
    if (left_out.id != io::id_of(found.stat) ||
        (!left_out.name.empty() && left_out.name != found.name()))
      continue;
    report_.excluded(found.path, left_out.reason);
    return true;
  }
  return false;
}

}  // namespace harc
