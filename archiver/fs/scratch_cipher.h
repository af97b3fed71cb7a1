// Encrypts a scratch file under a key that never leaves memory. A file without a name still puts
// its bytes on the disk, which may be someone else's.
#pragma once

#include "core/base/buffer.h"
#include "core/crypto/secret.h"

namespace harc {

// Offsets are those of the plaintext. Reads may run side by side. Failures throw io::SystemError.
class ScratchCipher {
 public:
  // What is sealed together. A read costs at least this much decrypting.
  static constexpr size_t kUnitBytes = 4096;

  ScratchCipher();

  // Takes whole units, and each of them only once.
  void write_at(int descriptor, uint64_t offset, ByteView bytes) const;
  void read_at(int descriptor, uint64_t offset, MutableBytes into) const;

 private:
  crypto::Key key_;
};

}  // namespace harc
