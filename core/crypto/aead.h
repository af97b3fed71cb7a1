// ChaCha20-Poly1305 (RFC 8439) without associated data.
#pragma once

#include <array>

#include "core/crypto/secret.h"

namespace harc::crypto {

inline constexpr size_t kTagBytes = 16;
using Nonce = std::array<uint8_t, 12>;

// Writes plain.size() + kTagBytes bytes, either at plain.data() or apart from `plain`.
// A key and a nonce must never seal two different contents.
void seal(const Key& key, const Nonce& nonce, ByteView plain, uint8_t* sealed);

// Writes sealed.size() - kTagBytes bytes, either at sealed.data() or apart from `sealed`.
// If they are not authentic it returns false, and leaves zeros.
[[nodiscard]] bool unseal(const Key& key, const Nonce& nonce, ByteView sealed, uint8_t* plain);

}  // namespace harc::crypto
