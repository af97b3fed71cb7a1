#include "archiver/pack/found.h"

#include "core/base/escape.h"
#include "core/format/path.h"

namespace harc {
namespace {

bool means_gone(int code) {
  return code == ENOENT || code == ENOTDIR || code == ELOOP;
}

io::File open_root(const Start& start) {
  io::File root = io::try_open(AT_FDCWD, start.root.c_str(), O_PATH | O_DIRECTORY);
  const int code = errno;
  if (start.root_id &&
      (root ? io::id_of(io::stat(root.get())) != *start.root_id : means_gone(code))) {
    throw Error(Error::Kind::failed,
                "the source " + quote(start.given) + " was removed or replaced during the run");
  }
  if (!root) throw io::SystemError(code, "open its directory");
  return root;
}

}  // namespace

format::Status status_after(const io::SystemError& error) {
  return means_gone(error.code()) ? format::Status::vanished : format::Status::unreadable;
}

int SourceCursor::directory_of(const Found& found) {
  if (start_ != found.start && (start_ == nullptr || start_->root != found.start->root)) {
    start_ = nullptr;
    cursor_ = {};
    cursor_ = DirectoryCursor(open_root(*found.start));
  }
  start_ = found.start;
  return cursor_.at(format::parent_of(start_->location_of(found.path)));
}

}  // namespace harc
