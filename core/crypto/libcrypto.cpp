#include "core/crypto/libcrypto.h"

#include <atomic>
#include <string>

#include "core/base/error.h"
#include "core/base/shared_library.h"
#include "core/crypto/start_up.h"

namespace harc::crypto {
namespace {

constexpr const char* kLibraryName = "libcrypto.so." OPENSSL_MSTR(OPENSSL_SHLIB_VERSION);

std::atomic<bool> sole_user = false;

Libcrypto load_libcrypto() {
  const SharedLibrary file(kLibraryName, "OpenSSL (Debian's package libssl3)");
  Libcrypto library;
#define HARC_LOOK_UP(name) file.look_up(#name, library.name);
  HARC_LIBCRYPTO_FUNCTIONS(HARC_LOOK_UP)
#undef HARC_LOOK_UP

  if (sole_user) {
    constexpr uint64_t kLean = OPENSSL_INIT_NO_LOAD_CONFIG | OPENSSL_INIT_NO_ADD_ALL_CIPHERS |
                               OPENSSL_INIT_NO_ADD_ALL_DIGESTS |
                               OPENSSL_INIT_NO_LOAD_CRYPTO_STRINGS | OPENSSL_INIT_NO_ATEXIT;
    require(library.OPENSSL_init_crypto(kLean, nullptr), "start");
  }
  library.context = require(library.OSSL_LIB_CTX_new(), "start");
  return library;
}

}  // namespace

void declare_sole_user() {
  sole_user = true;
}

const Libcrypto& libcrypto() {
  static const Libcrypto library = load_libcrypto();
  return library;
}

void libcrypto_failed(const char* action) {
  refuse(std::string("OpenSSL failed to ") + action);
}

}  // namespace harc::crypto
