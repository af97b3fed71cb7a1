#include "archiver/scan/walked_entry.h"

#include <climits>

#include "archiver/fs/identity.h"
#include "core/base/escape.h"
#include "core/format/path.h"

namespace harc {
namespace {

bool means_gone(int code) {
  return code == ENOENT || code == ENOTDIR || code == ELOOP;
}

// Follows links. A list can name entries whose paths are too long for one call.
io::File try_open_folder(std::string_view path) {
  io::File reached;
  do {
    const size_t slash =
        path.size() < PATH_MAX ? std::string_view::npos : path.rfind('/', PATH_MAX - 2);
    const std::string names(slash == std::string_view::npos ? path : path.substr(0, slash + 1));
    io::File next =
        io::try_open(reached ? reached.get() : AT_FDCWD, names.c_str(), O_PATH | O_DIRECTORY);
    if (!next) return next;
    reached = std::move(next);
    path.remove_prefix(std::min(path.size(), path.find_first_not_of('/', names.size())));
  } while (!path.empty());
  return reached;
}

bool is_as_found(const SourceRoot& start, int root) {
  return start.pin ? io::compare_files(root, start.pin.get()) != io::Sameness::different
                   : io::stat(root).st_dev == start.root_id->device;
}

io::File open_root(const SourceRoot& start) {
  io::File root = try_open_folder(start.root);
  const int code = errno;
  if (start.root_id && (root ? !is_as_found(start, root.get()) : means_gone(code)))
    refuse_lost_source(start);
  if (!root) throw io::SystemError(code, "open its directory");
  return root;
}

}  // namespace

format::Status status_after(const io::SystemError& error) {
  return means_gone(error.code()) ? format::Status::vanished : format::Status::unreadable;
}

void refuse_lost_source(const SourceRoot& start) {
  throw Error(Error::Kind::failed,
              "the source " + quote(start.given) + " was removed or replaced during the run");
}

void check_sources_remain(const Sources& sources) {
  for (const SourceRoot& start : sources.starts) {
    if (start.root_id)
      io::or_fail("cannot check the source " + quote(start.given), [&] { open_root(start); });
  }
}

int SourceCursor::directory_of(const WalkedEntry& found) {
  if (start_ != found.start && (start_ == nullptr || start_->root != found.start->root)) {
    start_ = nullptr;
    cursor_ = {};
    cursor_ = DirectoryCursor(open_root(*found.start));
  }
  start_ = found.start;
  return cursor_.at(format::parent_of(start_->location_of(found.path)));
}

}  // namespace harc
