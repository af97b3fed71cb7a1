#include "archiver/fs/identity.h"

#include <linux/magic.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <tuple>

namespace harc::io {
namespace {

constexpr uint32_t kZfsMagic = 0x2FC12FC1;
// btrfs and ZFS give each subvolume a device number of its own. An overlay may hide that.
constexpr auto kUniqueInodeMagics =
    std::to_array<uint32_t>({EXT4_SUPER_MAGIC, XFS_SUPER_MAGIC, BTRFS_SUPER_MAGIC, TMPFS_MAGIC,
                             F2FS_SUPER_MAGIC, kZfsMagic});

// The path by which the kernel knows a descriptor. Empty if it cannot say.
std::string kernel_path_of(int descriptor) {
  std::array<char, PATH_MAX> path{};
  const long length = attempt(Call::identify, descriptor, "", [&] {
    return ::readlink(proc_path(descriptor).c_str(), path.data(), path.size());
  });
  return length < 0 || length == PATH_MAX ? "" : std::string(path.data(), length);
}

}  // namespace

bool look_alike(const Stat& a, const Stat& b) {
  const auto facts = [](const Stat& s) {
    return std::tie(s.st_dev, s.st_ino, s.st_mode, s.st_uid, s.st_gid, s.st_size, s.st_mtim.tv_sec,
                    s.st_mtim.tv_nsec, s.st_ctim.tv_sec, s.st_ctim.tv_nsec);
  };
  return facts(a) == facts(b);
}

Sameness compare_files(int a, int b) {
  const Stat first = stat(a);
  const Stat second = stat(b);
  if (id_of(first) != id_of(second) || (first.st_mode & S_IFMT) != (second.st_mode & S_IFMT))
    return Sameness::different;
  const std::string handle = handle_of(a);
  if (const std::string other = handle_of(b); !handle.empty() && !other.empty()) {
    if (handle == other) return Sameness::same;
    if (S_ISDIR(first.st_mode)) return Sameness::different;  // It has only one name.
  } else if (has_unique_inode_numbers(a)) {
    return Sameness::same;
  }
  if (const std::string path = kernel_path_of(a); !path.empty() && path == kernel_path_of(b))
    return Sameness::same;
  return look_alike(first, second) ? Sameness::alike : Sameness::different;
}

std::string handle_of(int directory, const char* name) {
  alignas(file_handle) std::array<char, sizeof(file_handle) + MAX_HANDLE_SZ> bytes{};
  auto* handle = reinterpret_cast<file_handle*>(bytes.data());
  handle->handle_bytes = MAX_HANDLE_SZ;
  int mount = 0;
  const long result = attempt(Call::identify, directory, name, [&] {
    return ::name_to_handle_at(directory, name, handle, &mount, AT_EMPTY_PATH);
  });
  return result < 0 ? "" : std::string(bytes.data(), sizeof(file_handle) + handle->handle_bytes);
}

File try_locate(int directory, const char* name, int flags) {
  return File(attempt(Call::identify, directory, name,
                      [&] { return ::openat(directory, name, flags | O_PATH | O_CLOEXEC); }));
}

bool has_unique_inode_numbers(int descriptor) {
  struct statfs system {};
  const auto ask = [&] { return ::fstatfs(descriptor, &system); };
  return attempt(Call::identify, descriptor, "", ask) == 0 &&
         std::ranges::count(kUniqueInodeMagics, static_cast<uint32_t>(system.f_type)) != 0;
}

}  // namespace harc::io
