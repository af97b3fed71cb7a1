// The thin layer through which the archiver makes its system calls. It retries what was
// interrupted or cut short, and has one hook with which tests make any call fail, or change the
// tree just before it.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/base/bytes.h"
#include "core/base/error.h"

namespace harc::io {

enum class Call {
  open,
  close,
  stat,
  list,
  read,
  write,
  seek,
  truncate,
  sync,
  lock,
  make_directory,
  make_node,
  read_link,
  link,
  rename,
  remove,
  set_owner,
  set_mode,
  set_times,
  get_attribute,
  set_attribute,
  identify,  // File handles, and the kind of a file system or a mount.
};

struct Fault {
  int error = 0;                // Fail with this errno instead of making the call.
  size_t max_bytes = SIZE_MAX;  // Or cut a read or a write short.
  // Or change what a stat says, as a file system would whose inode numbers cannot be trusted.
  const std::function<void(struct stat&)>* rewrite = nullptr;
};

// Gets the call's descriptor (a directory's, if there is a name), from any thread.
using Hook = std::function<Fault(Call call, int descriptor, std::string_view name)>;

// Only while nothing runs. An empty hook removes it.
void set_hook(Hook hook);
Fault consult_hook(Call call, int descriptor, const char* name);

// Reads "cannot ACTION: cause". Whoever catches it knows the path, and whether it ends the run.
class SystemError : public Error {
 public:
  SystemError(int code, std::string_view action);
  int code() const { return code_; }
  std::string cause() const;

 private:
  int code_;
};

// Makes a system call that returns -1 and sets errno when it fails.
template <typename Syscall>
long attempt(Call call, int descriptor, const char* name, Syscall syscall) {
  while (true) {
    const int injected = consult_hook(call, descriptor, name).error;
    if (injected != 0) errno = injected;
    const long result = injected != 0 ? -1 : static_cast<long>(syscall());
    if (result >= 0 || errno != EINTR) return result;
  }
}

inline long must(long result, std::string_view action) {
  if (result < 0) throw SystemError(errno, action);
  return result;
}

// Runs `work`, and ends the run with "`what`: cause" if a system call in it fails.
template <typename Work>
decltype(auto) or_fail(const std::string& what, Work work) {
  try {
    return work();
  } catch (const SystemError& error) {
    throw Error(Error::Kind::failed, what + ": " + error.cause());
  }
}

class File {
 public:
  File() = default;
  explicit File(long descriptor) : descriptor_(static_cast<int>(descriptor)) {}
  File(File&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  File& operator=(File&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }
  ~File();

  int get() const { return descriptor_; }
  explicit operator bool() const { return descriptor_ >= 0; }
  // For files that were written: some file systems report failed writes only here.
  void close();

 private:
  int descriptor_ = -1;
};

using Stat = struct stat;

struct FileId {
  dev_t device = 0;
  ino_t inode = 0;

  auto operator<=>(const FileId&) const = default;
};

inline FileId id_of(const Stat& status) {
  return {status.st_dev, status.st_ino};
}

// On failure the file is false and errno is set.
File try_open(int directory, const char* name, int flags, mode_t mode = 0);
File open(int directory, const char* name, int flags, mode_t mode = 0);
// Follows no link, never waits for a FIFO, and leaves the atime alone if that is allowed.
File open_to_read(int directory, const char* name, int flags = 0);
File duplicate(int descriptor);

Stat stat(int descriptor);
// Nothing if the name does not exist.
std::optional<Stat> stat_at(int directory, const char* name, int flags = AT_SYMLINK_NOFOLLOW);

// One call, which may return less than there is.
size_t read_some_at(int descriptor, uint64_t offset, MutableBytes into);
// As lseek(2).
long seek(int descriptor, int64_t offset, int whence);
// These return less than was asked for only at the end of the input.
size_t read_at(int descriptor, uint64_t offset, MutableBytes into);
size_t read(int descriptor, MutableBytes into);

void write_at(int descriptor, uint64_t offset, ByteView bytes);
void write(int descriptor, ByteView bytes);

// The first offset from `offset` on that is not in a hole; nothing if there is none.
std::optional<uint64_t> next_data(int descriptor, uint64_t offset);

// Does nothing where the file cannot be flushed by its nature, like a pipe.
void sync(int descriptor);

std::string read_link(int directory, const char* name);

// Calls visit(name, d_type) for each entry but "." and "..".
void list(int directory, const std::function<void(std::string_view, uint8_t)>& visit);

// A name for a descriptor, for the calls that take no descriptor. Empty without /proc.
std::string proc_path(int descriptor);

void fill_random(MutableBytes bytes);

}  // namespace harc::io
