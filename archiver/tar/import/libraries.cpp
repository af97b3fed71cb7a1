#include "archiver/tar/import/libraries.h"

#include "core/base/shared_library.h"

namespace harc::tar {

#define HARC_LOOK_UP(name) file.look_up(#name, functions.name);

const Libarchive& libarchive() {
  static const Libarchive library = [] {
    const SharedLibrary file("libarchive.so.13",
                             "libarchive (install Debian's package libarchive13)");
    Libarchive functions;
    HARC_LIBARCHIVE_FUNCTIONS(HARC_LOOK_UP)
    return functions;
  }();
  return library;
}

const Zlib& zlib() {
  static const Zlib library = [] {
    const SharedLibrary file("libz.so.1", "zlib (install Debian's package zlib1g)");
    Zlib functions;
    HARC_ZLIB_FUNCTIONS(HARC_LOOK_UP)
    return functions;
  }();
  return library;
}

#undef HARC_LOOK_UP

}  // namespace harc::tar
