#include "core/crypto/sha256.h"

#include "core/crypto/libcrypto.h"

namespace harc::crypto {

Sha256::Sha256()
    : state_(require(libcrypto().EVP_MD_CTX_new(), "hash"), libcrypto().EVP_MD_CTX_free) {}

void Sha256::update(ByteView bytes) {
  const Libcrypto& library = libcrypto();
  static const EVP_MD* const algorithm =
      require(library.EVP_MD_fetch(library.context, "SHA256", nullptr), "find SHA-256");
  if (!started_) require(library.EVP_DigestInit_ex2(state_.get(), algorithm, nullptr), "hash");
  started_ = true;
  require(library.EVP_DigestUpdate(state_.get(), bytes.data(), bytes.size()), "hash");
}

Digest Sha256::finish() {
  if (!started_) update({});
  started_ = false;
  Digest digest;
  require(libcrypto().EVP_DigestFinal_ex(state_.get(), digest.data(), nullptr), "hash");
  return digest;
}

Digest sha256(ByteView bytes) {
  Sha256 hash;
  hash.update(bytes);
  return hash.finish();
}

}  // namespace harc::crypto
