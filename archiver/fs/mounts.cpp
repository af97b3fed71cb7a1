#include "archiver/fs/mounts.h"

#include <linux/btrfs.h>
#include <linux/magic.h>
#include <linux/openat2.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <future>
#include <thread>

namespace harc::io {
namespace {

// With no field asked for, even another user's FUSE mount gives its device and mount attributes.
std::optional<struct statx> cached_status(int directory, const char* name) {
  constexpr int kFlags = AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT | AT_STATX_DONT_SYNC;
  struct statx status {};
  const auto ask = [&] { return ::statx(directory, name, kFlags, 0, &status); };
  if (attempt(Call::identify, directory, name, ask) != 0) return std::nullopt;
  return status;
}

std::optional<bool> says_mount(const struct statx& status) {
  if ((status.stx_attributes_mask & STATX_ATTR_MOUNT_ROOT) == 0) return std::nullopt;
  return (status.stx_attributes & (STATX_ATTR_MOUNT_ROOT | STATX_ATTR_AUTOMOUNT)) != 0;
}

// The kernel refuses this before it turns to the mounted file system.
bool lookup_crosses_mount(int directory, const char* name) {
  open_how how{.flags = O_PATH | O_NOFOLLOW | O_CLOEXEC, .resolve = RESOLVE_NO_XDEV};
  const File file(attempt(Call::identify, directory, name, [&] {
    return ::syscall(SYS_openat2, directory, name, &how, sizeof how);
  }));
  return !file && errno == EXDEV;
}

}  // namespace

std::optional<bool> is_mount_point(int directory, const char* name) {
  const std::optional<struct statx> status = cached_status(directory, name);
  return status ? says_mount(*status) : std::nullopt;
}

bool is_cached_as_directory(int directory, const char* name) {
  const std::optional<struct statx> status = cached_status(directory, name);
  return status && S_ISDIR(status->stx_mode);
}

bool is_foreign_mount(int directory, const char* name, dev_t device) {
  const std::optional<struct statx> status = cached_status(directory, name);
  if (!status) return lookup_crosses_mount(directory, name);
  return makedev(status->stx_dev_major, status->stx_dev_minor) != device &&
         says_mount(*status).value_or(true);
}

std::optional<Stat> stat_of_mount(int directory, const char* name) {
  constexpr std::chrono::seconds kPatience{5};
  // It may outlive the run, so it owns all that it uses, and goes round the tests' hook.
  auto ask = [parent = std::make_shared<File>(duplicate(directory)), entry = std::string(name)] {
    const File top(::openat(parent->get(), entry.c_str(), O_PATH | O_NOFOLLOW | O_CLOEXEC));
    struct statfs system {};
    Stat status{};
    // A stat may be answered from the cache, but a statfs never is.
    const bool answers = ::fstatfs(top.get(), &system) == 0 && ::fstat(top.get(), &status) == 0;
    return answers ? std::optional(status) : std::nullopt;
  };
  std::packaged_task<std::optional<Stat>()> task(ask);
  std::future<std::optional<Stat>> answer = task.get_future();
  std::thread thread;
  try {
    thread = std::thread(std::move(task));
  } catch (const std::system_error&) {
    return ask();
  }
  if (answer.wait_for(kPatience) != std::future_status::ready) {
    thread.detach();
    return std::nullopt;
  }
  thread.join();
  return answer.get();
}

bool is_read_only_snapshot(int directory) {
  struct statfs system {};
  uint64_t flags = 0;
  btrfs_ioctl_get_subvol_info_args subvolume{};
  // The last of these may answer 1 for success.
  const auto ask = [&](auto call) { return attempt(Call::identify, directory, "", call) >= 0; };
  return ask([&] { return ::fstatfs(directory, &system); }) &&
         static_cast<uint32_t>(system.f_type) == BTRFS_SUPER_MAGIC &&
         ask([&] { return ::ioctl(directory, BTRFS_IOC_SUBVOL_GETFLAGS, &flags); }) &&
         (flags & BTRFS_SUBVOL_RDONLY) != 0 &&
         ask([&] { return ::ioctl(directory, BTRFS_IOC_GET_SUBVOL_INFO, &subvolume); }) &&
         std::ranges::any_of(subvolume.parent_uuid, [](uint8_t byte) { return byte != 0; });
}

std::string fuse_program_of(dev_t device, const std::string& root) {
  constexpr std::string_view kBeforeName = " - fuse.";
  const std::string wanted = std::to_string(major(device)) + ":" + std::to_string(minor(device));
  std::ifstream mounts(root + "/proc/self/mountinfo");
  // As proc(5) has it: two numbers, the device, more fields, a dash, and the type.
  for (std::string id, parent, its_device, rest;
       mounts >> id >> parent >> its_device && std::getline(mounts, rest);) {
    const size_t at = rest.find(kBeforeName);
    if (its_device != wanted || at == std::string::npos) continue;
    rest.erase(0, at + kBeforeName.size());
    return rest.substr(0, rest.find(' '));
  }
  return {};
}

}  // namespace harc::io
