#include "core/crypto/derive.h"

#include "core/crypto/libcrypto.h"

namespace harc::crypto {
namespace {

OSSL_PARAM bytes_parameter(const char* name, ByteView bytes) {
  // libcrypto takes a null pointer for a missing value, not for an empty one.
  const void* data = bytes.empty() ? static_cast<const void*>("") : bytes.data();
  return OSSL_PARAM_octet_string(name, const_cast<void*>(data), bytes.size());
}

Key derive_key(const char* name, const OSSL_PARAM* parameters, const char* action) {
  const Libcrypto& library = libcrypto();
  const Owned<EVP_KDF> algorithm(
      require(library.EVP_KDF_fetch(library.context, name, nullptr), action), library.EVP_KDF_free);
  const Owned<EVP_KDF_CTX> state(require(library.EVP_KDF_CTX_new(algorithm.get()), action),
                                 library.EVP_KDF_CTX_free);
  Key key;
  require(library.EVP_KDF_derive(state.get(), key.data(), key.size(), parameters), action);
  return key;
}

Owned<EVP_PKEY> x25519_key(decltype(Libcrypto::EVP_PKEY_new_raw_public_key_ex) make,
                           ByteView bytes) {
  return {require(make(libcrypto().context, "X25519", nullptr, bytes.data(), bytes.size()),
                  "take an X25519 key"),
          libcrypto().EVP_PKEY_free};
}

}  // namespace

void fill_random(MutableBytes bytes) {
  require(libcrypto().RAND_priv_bytes_ex(libcrypto().context, bytes.data(), bytes.size(), 256),
          "make random bytes");
}

bool equal_in_constant_time(ByteView a, ByteView b) {
  return a.size() == b.size() && libcrypto().CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0;
}

Digest hmac_sha256(ByteView key, ByteView message) {
  Digest mac;
  require(libcrypto().EVP_Q_mac(libcrypto().context, "HMAC", nullptr, "SHA256", nullptr, key.data(),
                                key.size(), message.data(), message.size(), mac.data(), mac.size(),
                                nullptr),
          "compute an HMAC");
  return mac;
}

Key hkdf_sha256(ByteView key, ByteView salt, std::string_view info) {
  char digest[] = "SHA256";
  const OSSL_PARAM parameters[] = {
      OSSL_PARAM_utf8_string(OSSL_KDF_PARAM_DIGEST, digest, sizeof digest - 1),
      bytes_parameter(OSSL_KDF_PARAM_KEY, key), bytes_parameter(OSSL_KDF_PARAM_SALT, salt),
      bytes_parameter(OSSL_KDF_PARAM_INFO, as_bytes(info)), OSSL_PARAM_END};
  return derive_key("HKDF", parameters, "derive a key");
}

Key scrypt(std::string_view passphrase, ByteView salt, unsigned log_cost) {
  uint64_t cost = uint64_t{1} << log_cost;
  uint32_t block_factor = 8;
  uint32_t lanes = 1;
  uint64_t memory_limit = UINT64_MAX;  // The caller bounds the cost.
  const OSSL_PARAM parameters[] = {bytes_parameter(OSSL_KDF_PARAM_PASSWORD, as_bytes(passphrase)),
                                   bytes_parameter(OSSL_KDF_PARAM_SALT, salt),
                                   OSSL_PARAM_uint64(OSSL_KDF_PARAM_SCRYPT_N, &cost),
                                   OSSL_PARAM_uint32(OSSL_KDF_PARAM_SCRYPT_R, &block_factor),
                                   OSSL_PARAM_uint32(OSSL_KDF_PARAM_SCRYPT_P, &lanes),
                                   OSSL_PARAM_uint64(OSSL_KDF_PARAM_SCRYPT_MAXMEM, &memory_limit),
                                   OSSL_PARAM_END};
  return derive_key("SCRYPT", parameters, "derive a key from the passphrase; memory may be short");
}

Point x25519_public(const Key& secret) {
  const Libcrypto& library = libcrypto();
  const auto key = x25519_key(library.EVP_PKEY_new_raw_private_key_ex, secret);
  Point point;
  size_t size = point.size();
  require(library.EVP_PKEY_get_raw_public_key(key.get(), point.data(), &size), "make a public key");
  return point;
}

std::optional<Key> x25519_shared(const Key& secret, const Point& peer) {
  constexpr const char* kAction = "agree on a key";
  const Libcrypto& library = libcrypto();
  const auto ours = x25519_key(library.EVP_PKEY_new_raw_private_key_ex, secret);
  const auto theirs = x25519_key(library.EVP_PKEY_new_raw_public_key_ex, peer);
  const Owned<EVP_PKEY_CTX> state(
      require(library.EVP_PKEY_CTX_new_from_pkey(library.context, ours.get(), nullptr), kAction),
      library.EVP_PKEY_CTX_free);
  require(library.EVP_PKEY_derive_init(state.get()), kAction);
  require(library.EVP_PKEY_derive_set_peer(state.get(), theirs.get()), kAction);

  Key shared;
  size_t size = shared.size();
  // libcrypto fails on a result of zero, but its manual does not promise to.
  if (library.EVP_PKEY_derive(state.get(), shared.data(), &size) != 1) return std::nullopt;
  if (equal_in_constant_time(shared, Key())) return std::nullopt;
  return shared;
}

}  // namespace harc::crypto
