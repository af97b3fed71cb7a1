// Making keys: at random, from other keys, from passphrases and by agreement.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "core/crypto/secret.h"
#include "core/crypto/sha256.h"

namespace harc::crypto {

void fill_random(MutableBytes bytes);

// Takes as long whichever byte differs.
bool equal_in_constant_time(ByteView a, ByteView b);

Digest hmac_sha256(ByteView key, ByteView message);

// RFC 5869.
Key hkdf_sha256(ByteView key, ByteView salt, std::string_view info);

// RFC 7914 with r = 8 and p = 1. Takes 2^log_cost KiB of memory.
Key scrypt(std::string_view passphrase, ByteView salt, unsigned log_cost);

// RFC 7748.
using Point = std::array<uint8_t, 32>;
Point x25519_public(const Key& secret);
// Nothing if `peer` is one of the points that give zero whatever the secret.
std::optional<Key> x25519_shared(const Key& secret, const Point& peer);

}  // namespace harc::crypto
