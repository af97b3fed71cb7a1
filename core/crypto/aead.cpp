#include "core/crypto/aead.h"

#include <algorithm>
#include <climits>

#include "core/crypto/libcrypto.h"

namespace harc::crypto {
namespace {

enum class Direction { decrypt = 0, encrypt = 1 };

// Transforms the bytes, and returns the state from which the tag is still to be taken or checked.
Owned<EVP_CIPHER_CTX> run_cipher(Direction direction, const Key& key, const Nonce& nonce,
                                 ByteView from, uint8_t* to) {
  const Libcrypto& library = libcrypto();
  static const EVP_CIPHER* const algorithm =
      require(library.EVP_CIPHER_fetch(library.context, "ChaCha20-Poly1305", nullptr),
              "find ChaCha20-Poly1305");
  Owned<EVP_CIPHER_CTX> state(require(library.EVP_CIPHER_CTX_new(), "start a cipher"),
                              library.EVP_CIPHER_CTX_free);
  require(library.EVP_CipherInit_ex2(state.get(), algorithm, key.data(), nonce.data(),
                                     static_cast<int>(direction), nullptr),
          "start a cipher");
  int written = 0;
  if (!from.empty()) {
    require(from.size() <= INT_MAX &&
                library.EVP_CipherUpdate(state.get(), to, &written, from.data(), from.size()) == 1,
            "run a cipher");
  }
  require(static_cast<size_t>(written) == from.size(), "run a cipher");
  return state;
}

bool finish_cipher(EVP_CIPHER_CTX* state) {
  std::array<uint8_t, EVP_MAX_BLOCK_LENGTH> unused;
  int written = 0;
  return libcrypto().EVP_CipherFinal_ex(state, unused.data(), &written) == 1;
}

}  // namespace

void seal(const Key& key, const Nonce& nonce, ByteView plain, uint8_t* sealed) {
  const auto state = run_cipher(Direction::encrypt, key, nonce, plain, sealed);
  require(finish_cipher(state.get()), "encrypt");
  require(libcrypto().EVP_CIPHER_CTX_ctrl(state.get(), EVP_CTRL_AEAD_GET_TAG, kTagBytes,
                                          sealed + plain.size()),
          "encrypt");
}

bool unseal(const Key& key, const Nonce& nonce, ByteView sealed, uint8_t* plain) {
  if (sealed.size() < kTagBytes) return false;
  const size_t size = sealed.size() - kTagBytes;
  std::array<uint8_t, kTagBytes> tag;
  std::ranges::copy(sealed.subspan(size), tag.begin());

  const auto state = run_cipher(Direction::decrypt, key, nonce, sealed.first(size), plain);
  require(
      libcrypto().EVP_CIPHER_CTX_ctrl(state.get(), EVP_CTRL_AEAD_SET_TAG, kTagBytes, tag.data()),
      "decrypt");
  if (finish_cipher(state.get())) return true;
  wipe(plain, size);
  return false;
}

}  // namespace harc::crypto
