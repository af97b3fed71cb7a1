// From an archive's file to its plaintext, whether or not it is encrypted.
#pragma once

#include <memory>
#include <string>

#include "archiver/bytes/source.h"
#include "archiver/encryption/keyring.h"

namespace harc {

// How an archive that has been opened was encrypted.
struct EncryptionInfo {
  Encryption opened_by;
  size_t recipients = 0;  // Of any kind; 0 with a passphrase.
  uint64_t chunks_offset = 0;
};

struct Plaintext {
  std::shared_ptr<const ByteSource> bytes;
  std::optional<EncryptionInfo> encryption;  // Nothing if the bytes are the file's own.
};

// `keys` may be null, and only a pipe uses `threads`, where 0 means all. Throws MissingKey, or
// Error for a bad header, with messages that start with `name`.
Plaintext plaintext_of(const std::shared_ptr<const ByteSource>& file, const std::string& name,
                       Keyring* keys, size_t threads);

}  // namespace harc
