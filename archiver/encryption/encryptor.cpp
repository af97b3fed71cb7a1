#include "archiver/encryption/encryptor.h"

#include "archiver/encryption/public_summary.h"
#include "archiver/fs/spool.h"

namespace harc {

Encryptor::Encryptor(ByteSink& file, const Encryption& encryption, const format::Summary& summary,
                     size_t threads)
    : file_(file) {
  if (!encryption) return;
  check_encryption(encryption);
  encrypt_spools();
  crypto::fill_random(key_);
  std::vector<age::Stanza> stanzas;
  if (encryption.passphrase) {
    stanzas.push_back(age::wrap(key_, *encryption.passphrase, encryption.scrypt_cost));
  } else {
    for (const age::Recipient& recipient : encryption.recipients)
      stanzas.push_back(age::wrap(key_, recipient));
    stanzas.push_back(public_stanza(summary, stanzas));
    has_public_summary_ = true;
  }
  header_ = age::sign_header(std::move(stanzas), key_);

  age::PayloadNonce nonce;
  crypto::fill_random(nonce);
  const std::string start = age::to_text(header_).append(as_text(nonce));
  file_.write(as_bytes(start));
  start_bytes_ = start.size();
  chunks_.emplace(file_, age::PayloadCipher(key_, nonce), threads);
}

void Encryptor::write(ByteView bytes) {
  chunks_ ? chunks_->write(bytes) : file_.write(bytes);
}

uint64_t Encryptor::finish(ArchiveWriter& writer, bool unnamed_losses) {
  const ArchiveWriter::SizeChooser tell_end = [&](const format::Summary& summary, uint64_t least) {
    return padded_size(summary, least, start_bytes_);
  };
  writer.finish(unnamed_losses, has_public_summary_ ? tell_end : nullptr);
  if (!chunks_) return writer.size();
  chunks_->finish();
  return start_bytes_ + chunks_->sealed_bytes();
}

void Encryptor::lend_key(Keyring& keys) const {
  if (chunks_) keys.remember(header_, key_);
}

void check_encryption(const Encryption& encryption) {
  if (encryption.passphrase && !encryption.recipients.empty()) {
    throw Error(Error::Kind::usage,
                "an archive is encrypted to recipients or with a passphrase, not both");
  }
  if (encryption.passphrase && encryption.passphrase->empty())
    throw Error(Error::Kind::usage, "the passphrase is empty");
}

void check_target_for(const Encryption& encryption, const Target& target) {
  if (encryption && target.existing && S_ISBLK(target.existing->st_mode)) {
    refuse(target.name +
           " is a block device, but an encrypted archive must end where its file ends");
  }
}

}  // namespace harc
