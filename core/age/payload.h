// What follows the header of an age file: a nonce, and the plaintext in chunks that are each sealed
// with their number and with whether they are the last. So they can be handled in any order, and
// yet none can be moved or dropped unnoticed.
#pragma once

#include "core/age/header.h"
#include "core/crypto/aead.h"

namespace harc::age {

inline constexpr size_t kChunkBytes = size_t{64} << 10;
inline constexpr size_t kSealedChunkBytes = kChunkBytes + crypto::kTagBytes;

using PayloadNonce = std::array<uint8_t, 16>;

// Thread-safe. All chunks but the last are full, and the last is empty only if it is the first.
class PayloadCipher {
 public:
  PayloadCipher(const FileKey& key, const PayloadNonce& nonce);

  // These treat their output as crypto::seal and crypto::unseal do.
  void seal(uint64_t number, bool is_last, ByteView plain, uint8_t* sealed) const;
  [[nodiscard]] bool unseal(uint64_t number, bool is_last, ByteView sealed, uint8_t* plain) const;

 private:
  crypto::Key key_;
};

// How much plaintext so many bytes of chunks hold. An end that is too short to be a chunk counts as
// one byte, so that a reader comes to it and fails.
uint64_t plain_size_of(uint64_t sealed_bytes);
uint64_t sealed_size_of(uint64_t plain_bytes);

}  // namespace harc::age
