#include "archiver/fs/locks.h"

#include <sys/file.h>

#include "archiver/fs/changes.h"

namespace harc::io {
namespace {

constexpr int kLockOpenFlags = O_NOFOLLOW | O_NONBLOCK;

Lock flock_at_once(int descriptor, int operation) {
  if (attempt(Call::lock, descriptor, "",
              [&] { return ::flock(descriptor, operation | LOCK_NB); }) == 0) {
    return Lock::taken;
  }
  // SMB tells of a conflict with EACCES. ENOLCK can mean that NFS's lock service is down.
  if (errno == EWOULDBLOCK || errno == EACCES) return Lock::held;
  return errno == ENOSYS || errno == EOPNOTSUPP ? Lock::unsupported : Lock::failed;
}

// Its owner may delete a read-only file, and so must be able to lock it.
File reopen_to_write(const std::string& path, const File& reading) {
  File file = try_open(AT_FDCWD, path.c_str(), O_RDWR | kLockOpenFlags);
  if (file || errno != EACCES) return file;
  const mode_t mode = stat(reading.get()).st_mode & ALLPERMS;
  if (set_mode(reading.get(), "", mode | S_IWUSR) < 0) return file;
  file = try_open(AT_FDCWD, path.c_str(), O_RDWR | kLockOpenFlags);
  set_mode(reading.get(), "", mode);
  return file;
}

}  // namespace

Lock lock_exclusively(int descriptor) {
  return flock_at_once(descriptor, LOCK_EX);
}

Lock lock_shared(int descriptor) {
  return flock_at_once(descriptor, LOCK_SH);
}

void wait_for_shared_lock(int descriptor) {
  attempt(Call::lock, descriptor, "", [&] { return ::flock(descriptor, LOCK_SH); });
}

void unlock(int descriptor) {
  ::flock(descriptor, LOCK_UN);
}

LockedFile open_and_lock(const std::string& path) {
  // Writing is asked for only where NFS demands it: overlayfs would copy the file up, and a mount
  // of object storage may upload it again.
  LockedFile locked{try_open(AT_FDCWD, path.c_str(), O_RDONLY | kLockOpenFlags)};
  if (locked.file) locked.lock = lock_exclusively(locked.file.get());
  if (locked.file && locked.lock == Lock::failed && errno == EBADF) {
    locked.file = reopen_to_write(path, locked.file);
    if (locked.file) locked.lock = lock_exclusively(locked.file.get());
  }
  if (locked.lock == Lock::failed) locked.error = errno;
  return locked;
}

}  // namespace harc::io
