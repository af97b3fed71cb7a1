#include "archiver/fs/attributes.h"

#include <sched.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>

#include "archiver/fs/io.h"
#include "archiver/fs/mounts.h"

namespace harc {
namespace {

// Where /proc is not mounted, as in a rescue system, this thread gets a working directory of its
// own for the moment. The process's stays as it is.
class PrivateWorkingDirectory {
 public:
  explicit PrivateWorkingDirectory(int directory) : home_(io::open(AT_FDCWD, ".", O_PATH)) {
    io::must(::unshare(CLONE_FS), "reach attributes without /proc");
    io::must(::fchdir(directory), "reach attributes without /proc");
  }
  PrivateWorkingDirectory(const PrivateWorkingDirectory&) = delete;
  ~PrivateWorkingDirectory() {
    // Going on from the wrong directory would resolve relative paths wrongly.
    if (::fchdir(home_.get()) != 0) std::abort();
  }

 private:
  io::File home_;
};

// The calls for attributes take no directory descriptor, so names go through /proc.
class AttributeCalls {
 public:
  explicit AttributeCalls(const Inode& inode)
      : descriptor_(inode.descriptor), named_(inode.name != nullptr) {
    if (!named_) return;
    path_ = io::proc_path(descriptor_);
    if (path_.empty()) {
      inside_.emplace(descriptor_);
      path_ = ".";
    }
    path_.append("/").append(inode.name);
  }

  long list(char* to, size_t room) const {
    return io::attempt(io::Call::get_attribute, descriptor_, "", [&] {
      return named_ ? ::llistxattr(path_.c_str(), to, room) : ::flistxattr(descriptor_, to, room);
    });
  }

  // rclone has no attributes, and some versions say so with EIO. Keeps errno.
  bool is_on_rclone() const {
    const int error = errno;
    const bool is_rclone = io::fuse_program_of(io::stat(descriptor_).st_dev) == "rclone";
    errno = error;
    return is_rclone;
  }

  long get(const char* name, char* to, size_t room) const {
    return io::attempt(io::Call::get_attribute, descriptor_, name, [&] {
      return named_ ? ::lgetxattr(path_.c_str(), name, to, room)
                    : ::fgetxattr(descriptor_, name, to, room);
    });
  }

  long set(const char* name, std::string_view value) const {
    return io::attempt(io::Call::set_attribute, descriptor_, name, [&] {
      return named_ ? ::lsetxattr(path_.c_str(), name, value.data(), value.size(), 0)
                    : ::fsetxattr(descriptor_, name, value.data(), value.size(), 0);
    });
  }

  long remove(const char* name) const {
    return io::attempt(io::Call::set_attribute, descriptor_, name, [&] {
      return named_ ? ::lremovexattr(path_.c_str(), name) : ::fremovexattr(descriptor_, name);
    });
  }

 private:
  int descriptor_;
  bool named_;
  std::string path_;
  std::optional<PrivateWorkingDirectory> inside_;
};

// Asks for the size and then for the bytes, again if they grew in between.
template <typename Fetch>
long fetch_sized(std::string& into, Fetch fetch) {
  constexpr int kTries = 16;
  for (int tries = 0; tries < kTries; ++tries) {
    const long size = fetch(nullptr, 0);
    into.resize(static_cast<size_t>(std::max(size, 0L)));
    if (size <= 0) return size;
    const long got = fetch(into.data(), into.size());
    if (got >= 0) into.resize(static_cast<size_t>(got));
    if (got >= 0 || errno != ERANGE) return got;
  }
  return -1;
}

std::string read_all(const AttributeCalls& calls, std::vector<format::Attribute>& into) {
  std::string names;
  if (fetch_sized(names, [&](char* to, size_t room) { return calls.list(to, room); }) < 0) {
    if (errno == ENOTSUP || (errno == EIO && calls.is_on_rclone())) return {};
    throw io::SystemError(errno, "list attributes");
  }
  std::string trouble;
  size_t total_bytes = 0;
  for (size_t at = 0; at < names.size();) {
    format::Attribute attribute{names.c_str() + at, {}};
    at += attribute.name.size() + 1;
    // XFS shows root each ACL a second time, in its own form.
    if (attribute.name == "trusted.SGI_ACL_FILE" || attribute.name == "trusted.SGI_ACL_DEFAULT")
      continue;
    const long size = fetch_sized(attribute.value, [&](char* to, size_t room) {
      return calls.get(attribute.name.c_str(), to, room);
    });
    if (size < 0) {
      if (errno == ENOENT) throw io::SystemError(errno, "read an attribute");
      if (errno != ENODATA) trouble = io::SystemError(errno, "read an attribute").what();
      continue;
    }
    total_bytes += attribute.name.size() + attribute.value.size();
    if (total_bytes > format::kMaxEntryAttributeBytes)
      return "its attributes are past the limit of 4 MiB";
    into.push_back(std::move(attribute));
  }
  return trouble;
}

}  // namespace

std::string read_attributes(const Inode& inode, std::vector<format::Attribute>& into) {
  std::string trouble;
  try {
    trouble = read_all(AttributeCalls(inode), into);
  } catch (const io::SystemError& error) {
    if (error.code() == ENOENT && inode.name != nullptr) throw;
    trouble = error.what();
  }
  std::ranges::sort(into);
  const auto same_name = [](const auto& a, const auto& b) { return a.name == b.name; };
  into.erase(std::unique(into.begin(), into.end(), same_name), into.end());
  return trouble;
}

// A pipe can hold no attributes, which the kernel tells only those who may ask. Unlike capget(2),
// that is right in a user namespace too.
bool sees_trusted_attributes() {
  std::array<int, 2> ends{};
  io::must(::pipe2(ends.data(), O_CLOEXEC), "make a pipe");
  const io::File reading(ends[0]);
  const io::File writing(ends[1]);
  return ::fgetxattr(reading.get(), "trusted.probe", nullptr, 0) < 0 && errno == ENOTSUP;
}

void set_attribute(const Inode& inode, const format::Attribute& attribute) {
  io::must(AttributeCalls(inode).set(attribute.name.c_str(), attribute.value), "set");
}

void remove_attribute(const Inode& inode, std::string_view name) {
  const long result = AttributeCalls(inode).remove(std::string(name).c_str());
  if (result < 0 && errno != ENODATA && errno != ENOTSUP) throw io::SystemError(errno, "remove");
}

bool may_have_attribute(const Inode& inode, std::string_view name) {
  return AttributeCalls(inode).get(std::string(name).c_str(), nullptr, 0) >= 0 ||
         (errno != ENODATA && errno != ENOTSUP);
}

}  // namespace harc
