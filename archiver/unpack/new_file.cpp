#include "archiver/unpack/new_file.h"

#include <unistd.h>

namespace harc {
namespace {

// Before Linux 6.10, only root may link a descriptor directly; others go through /proc.
std::atomic<bool> can_link_descriptors = true;

}  // namespace

NewFile::NewFile(int directory, const std::string& stored_path, mode_t mode)
    : stored_path_(stored_path) {
  static const bool has_proc = !io::proc_path(directory).empty();
  if (has_proc) {
    file_ = io::try_open(directory, ".", O_TMPFILE | O_WRONLY, mode);
    if (file_) return;
    if (errno != EOPNOTSUPP && errno != EISDIR) throw io::SystemError(errno, "create");
  }
  staged_.emplace(directory, stored_path, [&](const char* name) {
    file_ = io::try_open(directory, name, O_WRONLY | O_CREAT | O_EXCL, 0600);
    return file_.get();
  });
}

void NewFile::publish(int directory, const char* name, bool replace) {
  if (staged_) {
    // Another restore of the same entry would have taken the staged name for a leftover.
    if (io::stat(file_.get()).st_nlink == 0) throw io::SystemError(EBUSY, "create");
  } else if (replace) {
    staged_.emplace(directory, stored_path_,
                    [&](const char* staged) { return link_as(directory, staged); });
  }
  if (staged_) {
    file_.close();
    return staged_->move_to(name, replace);
  }
  io::must(link_as(directory, name), "create");
  try {
    file_.close();
  } catch (const io::SystemError&) {
    ::unlinkat(directory, name, 0);
    throw;
  }
}

long NewFile::link_as(int directory, const char* name) const {
  return io::attempt(io::Call::link, directory, name, [&] {
    if (can_link_descriptors.load(std::memory_order_relaxed)) {
      const int result = ::linkat(file_.get(), "", directory, name, AT_EMPTY_PATH);
      if (result == 0 || errno != ENOENT) return result;
      can_link_descriptors = false;
    }
    return ::linkat(AT_FDCWD, io::proc_path(file_.get()).c_str(), directory, name,
                    AT_SYMLINK_FOLLOW);
  });
}

}  // namespace harc
