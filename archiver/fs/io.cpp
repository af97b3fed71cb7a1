#include "archiver/fs/io.h"

#include <dirent.h>
#include <poll.h>
#include <sys/random.h>
#include <unistd.h>

#include <array>
#include <system_error>

namespace harc::io {
namespace {

Hook hook;

// Repeats move(done, count) until `total` bytes have moved or it returns 0.
template <typename Move>
size_t transfer(Call call, int descriptor, size_t total, Move move) {
  size_t done = 0;
  while (done < total) {
    const Fault fault = consult_hook(call, descriptor, "");
    if (fault.error != 0) errno = fault.error;
    const ssize_t moved =
        fault.error != 0 ? -1 : move(done, std::min(total - done, fault.max_bytes));
    if (moved == 0) break;
    if (moved > 0) {
      done += static_cast<size_t>(moved);
    } else if (errno == EAGAIN && !S_ISREG(stat(descriptor).st_mode)) {
      pollfd ready{descriptor, static_cast<short>(call == Call::read ? POLLIN : POLLOUT), 0};
      ::poll(&ready, 1, -1);
    } else if (errno != EINTR) {
      throw SystemError(errno, call == Call::read ? "read" : "write");
    }
  }
  if (call == Call::write && done != total) throw SystemError(ENOSPC, "write");
  return done;
}

// As attempt(), but the hook may also change the answer.
template <typename Syscall>
long attempt_stat(int descriptor, const char* name, Stat& status, Syscall syscall) {
  while (true) {
    const Fault fault = consult_hook(Call::stat, descriptor, name);
    if (fault.error != 0) errno = fault.error;
    const long result = fault.error != 0 ? -1 : syscall();
    if (result == 0 && fault.rewrite != nullptr) (*fault.rewrite)(status);
    if (result == 0 || errno != EINTR) return result;
  }
}

}  // namespace

void set_hook(Hook new_hook) {
  hook = std::move(new_hook);
}

Fault consult_hook(Call call, int descriptor, const char* name) {
  return hook ? hook(call, descriptor, name) : Fault{};
}

SystemError::SystemError(int code, std::string_view action)
    : Error(Kind::failed,
            "cannot " + std::string(action) + ": " + std::generic_category().message(code)),
      code_(code) {}

std::string SystemError::cause() const {
  return std::generic_category().message(code_);
}

File::~File() {
  if (descriptor_ < 0) return;
  const int saved = errno;
  ::close(descriptor_);
  errno = saved;
}

void File::close() {
  // Linux frees the descriptor even when close fails, so it is never retried.
  int error = consult_hook(Call::close, descriptor_, "").error;
  if (::close(std::exchange(descriptor_, -1)) != 0) error = errno;
  if (error != 0 && error != EINTR) throw SystemError(error, "close");
}

File try_open(int directory, const char* name, int flags, mode_t mode) {
  return File(attempt(Call::open, directory, name, [&] {
    return ::openat(directory, name, flags | O_CLOEXEC | O_NOCTTY, mode);
  }));
}

File open(int directory, const char* name, int flags, mode_t mode) {
  File file = try_open(directory, name, flags, mode);
  if (!file) throw SystemError(errno, (flags & O_CREAT) != 0 ? "create" : "open");
  return file;
}

File open_to_read(int directory, const char* name, int flags) {
  flags |= O_RDONLY | O_NOFOLLOW | O_NONBLOCK;
  File file = try_open(directory, name, flags | O_NOATIME);
  if (!file && errno == EPERM) file = try_open(directory, name, flags);
  // A lease, such as a file server holds, has now been asked to break. Wait for that, for as long
  // as the kernel does by default, without an open that a FIFO could hang.
  constexpr int kLeaseWaits = 500;
  for (int waits = 0; !file && errno == EWOULDBLOCK && waits < kLeaseWaits; ++waits) {
    ::poll(nullptr, 0, 100);
    file = try_open(directory, name, flags);
  }
  if (!file) throw SystemError(errno, "open");
  return file;
}

File duplicate(int descriptor) {
  return File(must(
      attempt(Call::open, descriptor, "", [&] { return ::fcntl(descriptor, F_DUPFD_CLOEXEC, 3); }),
      "open"));
}

Stat stat(int descriptor) {
  Stat status{};
  must(attempt_stat(descriptor, "", status, [&] { return ::fstat(descriptor, &status); }), "stat");
  return status;
}

std::optional<Stat> stat_at(int directory, const char* name, int flags) {
  Stat status{};
  const long result = attempt_stat(directory, name, status,
                                   [&] { return ::fstatat(directory, name, &status, flags); });
  if (result < 0 && (errno == ENOENT || errno == ENOTDIR)) return std::nullopt;
  must(result, "stat");
  return status;
}

size_t read_some_at(int descriptor, uint64_t offset, MutableBytes into) {
  const auto ask = [&] {
    return ::pread(descriptor, into.data(), into.size(), static_cast<off_t>(offset));
  };
  return must(attempt(Call::read, descriptor, "", ask), "read");
}

long seek(int descriptor, int64_t offset, int whence) {
  return attempt(Call::seek, descriptor, "", [&] { return ::lseek(descriptor, offset, whence); });
}

size_t read_at(int descriptor, uint64_t offset, MutableBytes into) {
  return transfer(Call::read, descriptor, into.size(), [&](size_t done, size_t count) {
    return ::pread(descriptor, into.data() + done, count, static_cast<off_t>(offset + done));
  });
}

size_t read(int descriptor, MutableBytes into) {
  return transfer(Call::read, descriptor, into.size(), [&](size_t done, size_t count) {
    return ::read(descriptor, into.data() + done, count);
  });
}

void write_at(int descriptor, uint64_t offset, ByteView bytes) {
  transfer(Call::write, descriptor, bytes.size(), [&](size_t done, size_t count) {
    return ::pwrite(descriptor, bytes.data() + done, count, static_cast<off_t>(offset + done));
  });
}

void write(int descriptor, ByteView bytes) {
  transfer(Call::write, descriptor, bytes.size(), [&](size_t done, size_t count) {
    return ::write(descriptor, bytes.data() + done, count);
  });
}

std::optional<uint64_t> next_data(int descriptor, uint64_t offset) {
  const long found = seek(descriptor, static_cast<int64_t>(offset), SEEK_DATA);
  if (found < 0 && errno == ENXIO) return std::nullopt;
  // Where holes cannot be asked for, everything is read.
  return found < 0 ? offset : std::max(offset, static_cast<uint64_t>(found));
}

void sync(int descriptor) {
  const long result = attempt(Call::sync, descriptor, "", [&] { return ::fsync(descriptor); });
  if (result < 0 && errno != EINVAL) throw SystemError(errno, "flush to disk");
}

std::string read_link(int directory, const char* name) {
  for (std::string target(256, '\0');; target.resize(target.size() * 4)) {
    const auto length = static_cast<size_t>(
        must(attempt(Call::read_link, directory, name,
                     [&] { return ::readlinkat(directory, name, target.data(), target.size()); }),
             "read the link"));
    if (length < target.size()) return target.substr(0, length);
  }
}

void list(int directory, const std::function<void(std::string_view, uint8_t)>& visit) {
  alignas(dirent64) std::array<char, 32768> buffer;
  while (const long filled =
             must(attempt(Call::list, directory, "",
                          [&] { return ::getdents64(directory, buffer.data(), buffer.size()); }),
                  "list")) {
    for (long at = 0; at < filled;) {
      const auto* entry = reinterpret_cast<const dirent64*>(buffer.data() + at);
      const std::string_view name = entry->d_name;
      if (name != "." && name != "..") visit(name, entry->d_type);
      at += entry->d_reclen;
    }
  }
}

std::string proc_path(int descriptor) {
  static const bool has_proc = ::access("/proc/self/fd", X_OK) == 0;
  return has_proc ? "/proc/self/fd/" + std::to_string(descriptor) : std::string();
}

void fill_random(MutableBytes bytes) {
  while (::getrandom(bytes.data(), bytes.size(), 0) != static_cast<ssize_t>(bytes.size())) {
    if (errno != EINTR) throw SystemError(errno, "get random numbers");
  }
}

}  // namespace harc::io
