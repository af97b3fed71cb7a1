// From an archive that is being written to its file, whether or not that is to be encrypted.
#pragma once

#include <optional>

#include "archiver/bytes/encrypting_sink.h"
#include "archiver/encryption/keyring.h"
#include "archiver/write/archive_writer.h"
#include "archiver/write/output.h"

namespace harc {

// Each makes a new file key and nonce, so neither ever seals two contents.
class Encryptor final : public ByteSink {
 public:
  // Writes the age header. If `encryption` is empty, all bytes pass as they are.
  Encryptor(ByteSink& file, const Encryption& encryption, const format::Summary& summary,
            size_t threads);

  void write(ByteView bytes) override;
  // Ends the archive that `writer` has been writing here, and then the file. Returns its size.
  uint64_t finish(ArchiveWriter& writer, bool unnamed_losses = false);

  // Lets `keys` open this one file.
  void lend_key(Keyring& keys) const;

 private:
  ByteSink& file_;
  age::FileKey key_;
  age::Header header_;
  uint64_t start_bytes_ = 0;
  bool has_public_summary_ = false;
  std::optional<EncryptingSink> chunks_;
};

// Throws a usage error for a passphrase beside recipients.
void check_encryption(const Encryption& encryption);
// Refuses a block device, where nothing would tell a reader where the last chunk ends.
void check_target_for(const Encryption& encryption, const Target& target);

}  // namespace harc
