#include "archiver/fs/names.h"

#include <linux/fs.h>
#include <linux/magic.h>
#include <sys/ioctl.h>
#include <sys/vfs.h>

#include <algorithm>

#include "archiver/fs/io.h"

namespace harc::io {

std::string sure_part_of(std::string_view name) {
  const bool is_ascii = std::ranges::all_of(name, [](unsigned char c) { return c < 0x80; });
  std::string part;
  for (const char c : name) {
    const auto lower = static_cast<char>(c | 0x20);
    if ((c >= '0' && c <= '9') || (is_ascii && lower >= 'a' && lower <= 'z')) part += lower;
  }
  return part;
}

bool keeps_names_apart(int directory) {
  constexpr auto kMagics =
      std::to_array<uint32_t>({EXT4_SUPER_MAGIC, BTRFS_SUPER_MAGIC, TMPFS_MAGIC, F2FS_SUPER_MAGIC});
  const auto ask = [&](auto call) { return attempt(Call::identify, directory, "", call) == 0; };
  struct statfs system {};
  int flags = 0;
  return ask([&] { return ::fstatfs(directory, &system); }) &&
         std::ranges::count(kMagics, static_cast<uint32_t>(system.f_type)) != 0 &&
         ask([&] { return ::ioctl(directory, FS_IOC_GETFLAGS, &flags); }) &&
         (flags & FS_CASEFOLD_FL) == 0;
}

}  // namespace harc::io
