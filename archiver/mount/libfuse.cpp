#include "archiver/mount/libfuse.h"

#include "core/base/shared_library.h"

namespace harc::mount {
namespace {

Libfuse load_libfuse() {
  const SharedLibrary file(FUSE_MINOR_VERSION < 17 ? "libfuse3.so.3" : "libfuse3.so.4",
                           "FUSE (install Debian's package fuse3)");
  Libfuse library;
#define HARC_LOOK_UP(name) file.look_up(#name, library.name);
  HARC_LIBFUSE_FUNCTIONS(HARC_LOOK_UP)
#undef HARC_LOOK_UP
  file.look_up("fuse_session_new", library.session_new);
  file.look_up("fuse_session_loop_mt_312", library.session_loop_mt);
  return library;
}

}  // namespace

const Libfuse& libfuse() {
  static const Libfuse library = load_libfuse();
  return library;
}

}  // namespace harc::mount
