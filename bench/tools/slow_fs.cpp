// A stand-in for a network file system: shows the current folder through FUSE, and makes each
// request wait half a millisecond. Takes libfuse's usual arguments.
#define FUSE_USE_VERSION 31
#include <dirent.h>
#include <fcntl.h>
#include <fuse.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

namespace {

using File = fuse_file_info;

constexpr useconds_t kDelayMicroseconds = 500;
int top = -1;

const char* below_top(const char* path) {
  return path[1] != '\0' ? path + 1 : ".";
}

int descriptor(const File* file) {
  return static_cast<int>(file->fh);
}

// The answer to a request whose system call has just returned `result`.
int late(long result) {
  const int answer = result < 0 ? -errno : static_cast<int>(result);
  usleep(kDelayMicroseconds);
  return answer;
}

int open_or_create(const char* path, mode_t mode, File* file) {
  const int opened = late(openat(top, below_top(path), file->flags, mode));
  file->fh = static_cast<uint64_t>(opened);
  return opened < 0 ? opened : 0;
}

int list(const char* path, void* out, fuse_fill_dir_t fill, off_t, File*, fuse_readdir_flags) {
  const int folder = late(openat(top, below_top(path), O_DIRECTORY));
  if (folder < 0) return folder;
  DIR* listing = fdopendir(folder);
  while (const dirent* entry = readdir(listing)) {
    struct stat status {};
    status.st_ino = entry->d_ino;
    status.st_mode = DTTOIF(entry->d_type);
    fill(out, entry->d_name, &status, 0, {});
  }
  return closedir(listing);
}

void add_name_requests(fuse_operations& on) {
  on.readdir = list;
  on.getattr = [](const char* path, struct stat* status, File*) {
    return late(fstatat(top, below_top(path), status, AT_SYMLINK_NOFOLLOW));
  };
  on.readlink = [](const char* path, char* target, size_t room) {
    const int size = late(readlinkat(top, below_top(path), target, room - 1));
    if (size >= 0) target[size] = '\0';
    return size < 0 ? size : 0;
  };
  on.mkdir = [](const char* path, mode_t mode) {
    return late(mkdirat(top, below_top(path), mode));
  };
  on.unlink = [](const char* path) { return late(unlinkat(top, below_top(path), 0)); };
  on.rmdir = [](const char* path) { return late(unlinkat(top, below_top(path), AT_REMOVEDIR)); };
  on.symlink = [](const char* target, const char* path) {
    return late(symlinkat(target, top, below_top(path)));
  };
  on.link = [](const char* from, const char* to) {
    return late(linkat(top, below_top(from), top, below_top(to), 0));
  };
  on.rename = [](const char* from, const char* to, unsigned flags) {
    return late(renameat2(top, below_top(from), top, below_top(to), flags));
  };
  on.chmod = [](const char* path, mode_t mode, File*) {
    return late(fchmodat(top, below_top(path), mode, 0));
  };
  on.chown = [](const char* path, uid_t user, gid_t group, File*) {
    return late(fchownat(top, below_top(path), user, group, AT_SYMLINK_NOFOLLOW));
  };
  on.utimens = [](const char* path, const timespec* times, File*) {
    return late(utimensat(top, below_top(path), times, AT_SYMLINK_NOFOLLOW));
  };
}

void add_file_requests(fuse_operations& on) {
  on.create = open_or_create;
  on.open = [](const char* path, File* file) { return open_or_create(path, 0, file); };
  on.truncate = [](const char*, off_t size, File* file) {
    return file != nullptr ? late(ftruncate(descriptor(file), size)) : -EINVAL;
  };
  on.read = [](const char*, char* bytes, size_t count, off_t offset, File* file) {
    return late(pread(descriptor(file), bytes, count, offset));
  };
  on.write = [](const char*, const char* bytes, size_t count, off_t offset, File* file) {
    return late(pwrite(descriptor(file), bytes, count, offset));
  };
  on.fsync = [](const char*, int, File* file) { return late(fsync(descriptor(file))); };
  // Nobody waits for this one.
  on.release = [](const char*, File* file) { return close(descriptor(file)); };
}

}  // namespace

int main(int argc, char** argv) {
  fuse_operations operations{};
  add_name_requests(operations);
  add_file_requests(operations);
  operations.init = [](fuse_conn_info* connection, fuse_config* config) -> void* {
    connection->max_background = connection->congestion_threshold = 128;
    config->use_ino = 1;
    return nullptr;
  };
  top = open(".", O_DIRECTORY);
  return fuse_main(argc, argv, &operations, nullptr);
}
