#include "archiver/fs/scratch_cipher.h"

#include "archiver/fs/io.h"
#include "core/crypto/aead.h"
#include "core/crypto/derive.h"

namespace harc {
namespace {

constexpr size_t kSealedUnitBytes = ScratchCipher::kUnitBytes + crypto::kTagBytes;

crypto::Nonce nonce_of_unit(uint64_t number) {
  crypto::Nonce nonce{};
  store_le(nonce.data(), number);
  return nonce;
}

}  // namespace

ScratchCipher::ScratchCipher() {
  crypto::fill_random(key_);
}

void ScratchCipher::write_at(int descriptor, uint64_t offset, ByteView bytes) const {
  constexpr size_t kUnitsPerWrite = 64;
  Buffer sealed;
  for (uint64_t number = offset / kUnitBytes; !bytes.empty();) {
    const uint64_t first = number;
    for (; !bytes.empty() && number - first < kUnitsPerWrite; bytes = bytes.subspan(kUnitBytes))
      crypto::seal(key_, nonce_of_unit(number++), bytes.first(kUnitBytes),
                   sealed.extend(kSealedUnitBytes));
    io::write_at(descriptor, first * kSealedUnitBytes, sealed.view());
    sealed.clear();
  }
}

void ScratchCipher::read_at(int descriptor, uint64_t offset, MutableBytes into) const {
  uint64_t number = offset / kUnitBytes;
  size_t skipped = offset % kUnitBytes;
  Buffer sealed((skipped + into.size() + kUnitBytes - 1) / kUnitBytes * kSealedUnitBytes);
  if (io::read_at(descriptor, number * kSealedUnitBytes, sealed.span()) != sealed.size())
    throw io::SystemError(EIO, "read");
  for (uint8_t* unit = sealed.data(); !into.empty(); unit += kSealedUnitBytes) {
    if (!crypto::unseal(key_, nonce_of_unit(number++), {unit, kSealedUnitBytes}, unit))
      throw io::SystemError(EIO, "read");
    const size_t count = std::min(into.size(), kUnitBytes - skipped);
    std::memcpy(into.data(), unit + std::exchange(skipped, 0), count);
    into = into.subspan(count);
  }
}

}  // namespace harc
