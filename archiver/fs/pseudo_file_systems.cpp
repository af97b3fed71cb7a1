#include "archiver/fs/pseudo_file_systems.h"

#include <fmt/format.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <fstream>
#include <sstream>

namespace harc {
namespace {

// Those that need no /proc to be known.
constexpr auto kPseudoMagics = std::to_array<uint32_t>(
    {PROC_SUPER_MAGIC, SYSFS_MAGIC, DEVPTS_SUPER_MAGIC, CGROUP_SUPER_MAGIC, CGROUP2_SUPER_MAGIC,
     DEBUGFS_MAGIC, TRACEFS_MAGIC, SECURITYFS_MAGIC, SELINUX_MAGIC, BPF_FS_MAGIC, PSTOREFS_MAGIC,
     EFIVARFS_MAGIC, BINFMTFS_MAGIC, HUGETLBFS_MAGIC});

// devtmpfs has the number of any tmpfs, and the numbers of the others are in no header.
constexpr auto kPseudoNames = std::to_array<std::string_view>(
    {"devtmpfs", "mqueue", "configfs", "fusectl", "rpc_pipefs", "nfsd", "fuse.lxcfs"});

std::string mounted_type_of(dev_t device) {
  const std::string wanted = fmt::format("{}:{}", major(device), minor(device));
  std::ifstream mounts("/proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    std::istringstream fields(line);
    std::string field;
    if (!(fields >> field >> field >> field) || field != wanted) continue;
    while (fields >> field) {
      if (field == "-" && fields >> field) return field;
    }
  }
  return {};
}

}  // namespace

bool is_pseudo_file_system(int directory) {
  struct statfs system {};
  struct stat status {};
  if (::fstatfs(directory, &system) != 0 || ::fstat(directory, &status) != 0) return false;
  return std::ranges::count(kPseudoMagics, static_cast<uint32_t>(system.f_type)) != 0 ||
         std::ranges::count(kPseudoNames, mounted_type_of(status.st_dev)) != 0;
}

}  // namespace harc
