#include "archiver/fs/directory_cursor.h"

#include <linux/openat2.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <climits>

#include "core/format/path.h"

namespace harc {
namespace {

std::atomic<bool> has_openat2 = true;

// Opens as many of the leading names of `rest` as one call can, and takes them off.
io::File descend(int from, std::string_view& rest) {
  const auto take = [&](const std::string& names) {
    rest.remove_prefix(std::min(names.size() + 1, rest.size()));
  };
  if (has_openat2.load(std::memory_order_relaxed)) {
    const std::string names(rest.size() < PATH_MAX ? rest
                                                   : rest.substr(0, rest.rfind('/', PATH_MAX - 1)));
    open_how how{.flags = O_PATH | O_DIRECTORY | O_CLOEXEC, .resolve = RESOLVE_NO_SYMLINKS};
    io::File file(io::attempt(io::Call::open, from, names.c_str(), [&] {
      return ::syscall(SYS_openat2, from, names.c_str(), &how, sizeof how);
    }));
    if (file) {
      take(names);
      return file;
    }
    // Kernels before 5.6 lack the call, and some sandboxes forbid it.
    if (errno != ENOSYS && errno != EPERM) throw io::SystemError(errno, "open its directory");
    has_openat2 = false;
  }
  const std::string name(rest.substr(0, rest.find('/')));
  io::File file = io::try_open(from, name.c_str(), O_PATH | O_DIRECTORY | O_NOFOLLOW);
  if (!file) throw io::SystemError(errno, "open its directory");
  take(name);
  return file;
}

}  // namespace

int DirectoryCursor::at(std::string_view relative) {
  if (relative.empty()) return root_.get();
  if (current_ && relative == current_path_) return current_.get();
  io::File reached = std::move(current_);
  std::string_view rest = relative;
  if (reached && format::is_below(relative, current_path_)) {
    rest.remove_prefix(current_path_.size() + 1);
  } else {
    reached = io::File();
  }
  while (!rest.empty()) reached = descend(reached ? reached.get() : root_.get(), rest);
  current_ = std::move(reached);
  current_path_ = relative;
  return current_.get();
}

const char* terminated_name(std::string_view path) {
  return path.empty() ? "." : format::name_of(path).data();
}

}  // namespace harc
