#include "core/age/payload.h"

#include <algorithm>

#include "core/crypto/derive.h"

namespace harc::age {
namespace {

// The chunk's number in eleven bytes, highest first, and then a flag.
crypto::Nonce chunk_nonce(uint64_t number, bool is_last) {
  crypto::Nonce nonce{};
  for (size_t i = 0; i < sizeof number; ++i)
    nonce[10 - i] = static_cast<uint8_t>(number >> (8 * i));
  nonce.back() = is_last ? 1 : 0;
  return nonce;
}

}  // namespace

PayloadCipher::PayloadCipher(const FileKey& key, const PayloadNonce& nonce)
    : key_(crypto::hkdf_sha256(key, nonce, "payload")) {}

void PayloadCipher::seal(uint64_t number, bool is_last, ByteView plain, uint8_t* sealed) const {
  crypto::seal(key_, chunk_nonce(number, is_last), plain, sealed);
}

bool PayloadCipher::unseal(uint64_t number, bool is_last, ByteView sealed, uint8_t* plain) const {
  const bool has_valid_size = is_last ? sealed.size() > crypto::kTagBytes || number == 0
                                      : sealed.size() == kSealedChunkBytes;
  return has_valid_size && crypto::unseal(key_, chunk_nonce(number, is_last), sealed, plain);
}

uint64_t plain_size_of(uint64_t sealed_bytes) {
  if (sealed_bytes == crypto::kTagBytes) return 0;
  const uint64_t in_full_chunks = sealed_bytes / kSealedChunkBytes * kChunkBytes;
  const uint64_t rest = sealed_bytes % kSealedChunkBytes;
  if (rest == 0 && sealed_bytes != 0) return in_full_chunks;
  return in_full_chunks + (rest > crypto::kTagBytes ? rest - crypto::kTagBytes : 1);
}

uint64_t sealed_size_of(uint64_t plain_bytes) {
  const uint64_t chunks = std::max<uint64_t>(1, (plain_bytes + kChunkBytes - 1) / kChunkBytes);
  return plain_bytes + chunks * crypto::kTagBytes;
}

}  // namespace harc::age
