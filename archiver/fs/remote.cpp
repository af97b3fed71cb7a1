#include "archiver/fs/remote.h"

#include <sys/vfs.h>

#include <algorithm>
#include <array>

#include "archiver/fs/io.h"

namespace harc {
namespace {

// As statfs(2) numbers them.
constexpr std::array<uint32_t, 12> kRemoteTypes{
    0x65735546,  // FUSE and virtiofs
    0x00006969,  // NFS
    0xff534d42,  // CIFS
    0xfe534d42,  // SMB 2 and 3
    0x01021997,  // 9p
    0x00c36400,  // Ceph
    0x5346414f,  // OpenAFS
    0x6b414653,  // The kernel's AFS
    0x73757245,  // Coda
    0x0bd00bd0,  // Lustre
    0x47504653,  // GPFS
    0x786f4256,  // VirtualBox's shared folders
};

}  // namespace

bool is_remote(int descriptor) {
  struct statfs system {};
  return io::attempt(io::Call::identify, descriptor, "",
                     [&] { return ::fstatfs(descriptor, &system); }) < 0 ||
         std::ranges::count(kRemoteTypes, static_cast<uint32_t>(system.f_type)) != 0;
}

bool is_remote(const std::string& folder) {
  return is_remote(io::try_open(AT_FDCWD, folder.c_str(), O_PATH | O_DIRECTORY).get());
}

bool is_name_of_deleted_file(std::string_view name) {
  constexpr size_t kFewestDigits = 8;
  for (const std::string_view prefix : {".nfs", ".fuse_hidden"}) {
    if (name.starts_with(prefix) && name.size() >= prefix.size() + kFewestDigits)
      return name.find_first_not_of("0123456789abcdef", prefix.size()) == std::string_view::npos;
  }
  return false;
}

}  // namespace harc
