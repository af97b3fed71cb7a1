#include "archiver/fs/storage.h"

#include <fmt/format.h>
#include <linux/magic.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>

#include <algorithm>
#include <array>
#include <fstream>

#include "archiver/fs/io.h"
#include "archiver/fs/mounts.h"
#include "archiver/fs/remote.h"

namespace harc {
namespace {

// These FUSE programs show other folders of this machine, which often lie on spinning disks.
constexpr std::array<std::string_view, 11> kLayersOverLocalFolders{
    "bindfs", "cryfs",    "encfs", "fuse-overlayfs", "gocryptfs",   "mergerfs",
    "mhddfs", "securefs", "shfs",  "unionfs",        "unionfs-fuse"};

bool is_in_memory(int descriptor) {
  struct statfs system {};
  return io::attempt(io::Call::identify, descriptor, "",
                     [&] { return ::fstatfs(descriptor, &system); }) == 0 &&
         system.f_type == TMPFS_MAGIC;
}

bool is_solid_state(const std::string& device, const std::string& root) {
  // A partition has no queue of its own. LVM and RAID devices say what their members do.
  for (const char* queue : {"/queue/rotational", "/../queue/rotational"}) {
    int spins = 0;
    if (std::ifstream(fmt::format("{}/sys/dev/block/{}{}", root, device, queue)) >> spins)
      return spins == 0;
  }
  return false;
}

}  // namespace

Storage storage_of(int descriptor, const std::string& root) {
  try {
    const io::Stat status = io::stat(descriptor);
    if (S_ISFIFO(status.st_mode) || is_in_memory(descriptor)) return Storage::memory;
    const dev_t number = status.st_dev;
    const std::string device = fmt::format("{}:{}", major(number), minor(number));
    // FUSE drivers for exFAT and NTFS show their disk here too.
    if (major(number) != 0)
      return is_solid_state(device, root) ? Storage::solid_state : Storage::sequential;
    if (is_remote(descriptor) &&
        std::ranges::count(kLayersOverLocalFolders, io::fuse_program_of(number, root)) == 0)
      return Storage::distant;
  } catch (const io::SystemError&) {
    return Storage::sequential;  // Only speed is at stake.
  }
  return Storage::sequential;
}

Storage storage_of(const std::string& path) {
  const io::File file = io::try_open(AT_FDCWD, path.c_str(), O_PATH);
  return file ? storage_of(file.get()) : Storage::sequential;
}

}  // namespace harc
