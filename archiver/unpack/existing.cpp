#include "archiver/unpack/existing.h"

#include <unistd.h>

namespace harc {

ReadAccess::ReadAccess(const RestoreContext& context, int directory, const char* name,
                       const io::Stat& status)
    : directory_(directory),
      name_(name),
      mode_(status.st_mode & ALLPERMS),
      is_lent_(!context.is_root && !context.options.dry_run && (mode_ & S_IRUSR) == 0 &&
               status.st_uid == ::geteuid() &&
               ::fchmodat(directory, name, mode_ | S_IRUSR, AT_SYMLINK_NOFOLLOW) == 0) {}

ReadAccess::~ReadAccess() {
  if (is_lent_) ::fchmodat(directory_, name_, mode_, AT_SYMLINK_NOFOLLOW);
}

void check_replaceable(int directory, const char* name, const io::Stat& status) {
  if (!S_ISDIR(status.st_mode)) return;
  const io::File inside = io::try_open(directory, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
  if (!inside) return;
  io::list(inside.get(), [](std::string_view /*name*/, uint8_t /*type*/) {
    throw io::SystemError(ENOTEMPTY, "remove the directory in its place");
  });
}

}  // namespace harc
