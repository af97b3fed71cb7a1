#include "archiver/fs/changes.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdio>
#include <mutex>

#include "archiver/fs/names.h"

namespace harc::io {

long make_directory(int directory, const char* name, mode_t mode) {
  return attempt(Call::make_directory, directory, name,
                 [&] { return ::mkdirat(directory, name, mode); });
}

long make_symlink(int directory, const char* name, const char* target) {
  return attempt(Call::make_node, directory, name,
                 [&] { return ::symlinkat(target, directory, name); });
}

long make_node(int directory, const char* name, mode_t mode, dev_t device) {
  return attempt(Call::make_node, directory, name,
                 [&] { return ::mknodat(directory, name, mode, device); });
}

long link(int from_directory, const char* from, int directory, const char* name) {
  return attempt(Call::link, directory, name,
                 [&] { return ::linkat(from_directory, from, directory, name, 0); });
}

long link_unnamed(int file, int directory, const char* name) {
  // Before Linux 6.10, only root may link a descriptor directly; others go through /proc.
  static std::atomic<bool> can_link_descriptors = true;
  return attempt(Call::link, directory, name, [&] {
    if (can_link_descriptors.load(std::memory_order_relaxed)) {
      const int result = ::linkat(file, "", directory, name, AT_EMPTY_PATH);
      if (result == 0 || errno != ENOENT) return result;
      can_link_descriptors = false;
    }
    return ::linkat(AT_FDCWD, proc_path(file).c_str(), directory, name, AT_SYMLINK_FOLLOW);
  });
}

long rename(int directory, const char* from, const char* to, bool replace) {
  const auto rename_with = [&](unsigned flags) {
    return attempt(Call::rename, directory, to,
                   [&] { return ::renameat2(directory, from, directory, to, flags); });
  };
  const long result = rename_with(replace ? 0 : RENAME_NOREPLACE);
  if (result == 0 || replace || (errno != EINVAL && errno != ENOSYS)) return result;
  // NFS and most of FUSE cannot refuse to replace, so we look first. Two of our own threads must
  // not both find a name free, so they take turns where the names may be one to the file system.
  static std::array<std::mutex, 64> turns;
  const std::lock_guard lock(turns[std::hash<std::string>()(sure_part_of(to)) % turns.size()]);
  Stat status{};
  if (attempt(Call::stat, directory, to,
              [&] { return ::fstatat(directory, to, &status, AT_SYMLINK_NOFOLLOW); }) == 0) {
    errno = EEXIST;
  }
  return errno == ENOENT ? rename_with(0) : -1;
}

long remove(int directory, const char* name, int flags) {
  return attempt(Call::remove, directory, name, [&] { return ::unlinkat(directory, name, flags); });
}

void discard(int directory, const char* name) {
  ::unlinkat(directory, name, 0);
}

long truncate(int file, uint64_t bytes) {
  return attempt(Call::truncate, file, "",
                 [&] { return ::ftruncate(file, static_cast<off_t>(bytes)); });
}

long set_owner(int descriptor, const char* name, uid_t user, gid_t group) {
  return attempt(Call::set_owner, descriptor, name, [&] {
    return ::fchownat(descriptor, name, user, group, AT_EMPTY_PATH | AT_SYMLINK_NOFOLLOW);
  });
}

long set_mode(int descriptor, const char* name, mode_t mode) {
  return attempt(Call::set_mode, descriptor, name, [&] {
    if (*name == '\0') return ::fchmod(descriptor, mode);
    // Without /proc, the C library cannot refuse links, so we look first.
    if (!proc_path(descriptor).empty())
      return ::fchmodat(descriptor, name, mode, AT_SYMLINK_NOFOLLOW);
    Stat status{};
    if (::fstatat(descriptor, name, &status, AT_SYMLINK_NOFOLLOW) != 0) return -1;
    errno = ELOOP;
    return S_ISLNK(status.st_mode) ? -1 : ::fchmodat(descriptor, name, mode, 0);
  });
}

long set_mtime(int descriptor, const char* name, const timespec& time) {
  // Some FUSE file systems ignore a call that leaves out the atime.
  const std::array<timespec, 2> times{{{0, UTIME_NOW}, time}};
  return attempt(Call::set_times, descriptor, name, [&] {
    return *name == '\0' ? ::futimens(descriptor, times.data())
                         : ::utimensat(descriptor, name, times.data(), AT_SYMLINK_NOFOLLOW);
  });
}

long sync_file_system(int descriptor) {
  if (descriptor >= 0)
    return attempt(Call::sync, descriptor, "", [&] { return ::syncfs(descriptor); });
  ::sync();
  return 0;
}

bool is_writable(int directory) {
  return ::faccessat(directory, ".", W_OK | X_OK, AT_EACCESS) == 0;
}

bool is_append_only(const std::string& folder) {
  struct statx status {};
  return attempt(Call::stat, AT_FDCWD, folder.c_str(),
                 [&] { return ::statx(AT_FDCWD, folder.c_str(), 0, 0, &status); }) == 0 &&
         (status.stx_attributes & STATX_ATTR_APPEND) != 0;
}

bool is_missing(const std::string& path) {
  Stat status{};
  return attempt(Call::stat, AT_FDCWD, path.c_str(),
                 [&] { return ::lstat(path.c_str(), &status); }) < 0 &&
         errno == ENOENT;
}

void widen_pipe(int pipe, size_t bytes) {
  ::fcntl(pipe, F_SETPIPE_SZ, static_cast<int>(bytes));
}

void start_writeback(int file, uint64_t offset, uint64_t bytes) {
  ::sync_file_range(file, static_cast<off_t>(offset), static_cast<off_t>(bytes),
                    SYNC_FILE_RANGE_WRITE);
}

void drop_cache(int file) {
  ::posix_fadvise(file, 0, 0, POSIX_FADV_DONTNEED);
}

}  // namespace harc::io
