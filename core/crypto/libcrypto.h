// OpenSSL's libcrypto, loaded at its first use: linking with it would add a millisecond to the
// start of every command. Only this folder includes this file.
#pragma once

#include <openssl/core_names.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/kdf.h>
#include <openssl/rand.h>

#include <memory>
#include <type_traits>

namespace harc::crypto {

#define HARC_LIBCRYPTO_FUNCTIONS(F)  \
  F(CRYPTO_memcmp)                   \
  F(EVP_CIPHER_CTX_ctrl)             \
  F(EVP_CIPHER_CTX_free)             \
  F(EVP_CIPHER_CTX_new)              \
  F(EVP_CIPHER_fetch)                \
  F(EVP_CipherFinal_ex)              \
  F(EVP_CipherInit_ex2)              \
  F(EVP_CipherUpdate)                \
  F(EVP_DigestFinal_ex)              \
  F(EVP_DigestInit_ex2)              \
  F(EVP_DigestUpdate)                \
  F(EVP_KDF_CTX_free)                \
  F(EVP_KDF_CTX_new)                 \
  F(EVP_KDF_derive)                  \
  F(EVP_KDF_fetch)                   \
  F(EVP_KDF_free)                    \
  F(EVP_MD_CTX_free)                 \
  F(EVP_MD_CTX_new)                  \
  F(EVP_MD_fetch)                    \
  F(EVP_PKEY_CTX_free)               \
  F(EVP_PKEY_CTX_new_from_pkey)      \
  F(EVP_PKEY_derive)                 \
  F(EVP_PKEY_derive_init)            \
  F(EVP_PKEY_derive_set_peer)        \
  F(EVP_PKEY_free)                   \
  F(EVP_PKEY_get_raw_public_key)     \
  F(EVP_PKEY_new_raw_private_key_ex) \
  F(EVP_PKEY_new_raw_public_key_ex)  \
  F(EVP_Q_mac)                       \
  F(OPENSSL_init_crypto)             \
  F(OSSL_LIB_CTX_new)                \
  F(RAND_priv_bytes_ex)

struct Libcrypto {
  // NOLINTNEXTLINE(bugprone-macro-parentheses)
#define HARC_DECLARE(name) decltype(&::name) name = nullptr;
  HARC_LIBCRYPTO_FUNCTIONS(HARC_DECLARE)
#undef HARC_DECLARE

  // Our own, so that neither openssl.cnf nor a program that embeds harc decides what we may use.
  OSSL_LIB_CTX* context = nullptr;
};

// Thread-safe. Throws Error if the library is not installed. It is never unloaded.
const Libcrypto& libcrypto();

[[noreturn]] void libcrypto_failed(const char* action);

// For calls that fail only for want of memory or in a broken installation.
template <typename Result>
Result require(Result result, const char* action) {
  if constexpr (std::is_pointer_v<Result>) {
    if (result == nullptr) libcrypto_failed(action);
  } else {
    if (static_cast<int>(result) <= 0) libcrypto_failed(action);
  }
  return result;
}

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

}  // namespace harc::crypto
