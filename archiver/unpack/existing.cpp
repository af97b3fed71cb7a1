#include "archiver/unpack/existing.h"

#include <unistd.h>

#include "archiver/fs/changes.h"

namespace harc {

ReadAccess::ReadAccess(const RestoreContext& context, int directory, const char* name,
                       const io::Stat& status)
    : directory_(directory),
      name_(name),
      mode_(status.st_mode & ALLPERMS),
      is_lent_(!context.is_root && !context.options.dry_run && (mode_ & S_IRUSR) == 0 &&
               status.st_uid == ::geteuid() &&
               io::set_mode(directory, name, mode_ | S_IRUSR) == 0) {}

ReadAccess::~ReadAccess() {
  if (is_lent_) io::set_mode(directory_, name_, mode_);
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
