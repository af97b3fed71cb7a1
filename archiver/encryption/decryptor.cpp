#include "archiver/encryption/decryptor.h"

#include <algorithm>

#include "archiver/bytes/decrypting_source.h"
#include "archiver/bytes/replaying_pipe.h"
#include "archiver/encryption/age_start.h"
#include "archiver/encryption/public_summary.h"
#include "archiver/fs/spool.h"
#include "archiver/run/threads.h"
#include "core/format/record.h"

namespace harc {
namespace {

Plaintext try_to_open(std::shared_ptr<const ByteSource> file, Keyring& keys, size_t threads,
                      Buffer& taken) {
  taken.clear();
  const std::optional<AgeStart> start = read_age_start(*file, taken);
  const bool is_pipe = !file->size();
  if (is_pipe) file = std::make_shared<ReplayingPipe>(Buffer(taken.view()), std::move(file));
  if (!start) return {std::move(file)};

  const Unlocked unlocked = keys.unlock(start->header);
  encrypt_spools();
  const age::PayloadCipher cipher(unlocked.file_key, start->nonce);
  const auto wraps_for_key = [](const age::Stanza& stanza) {
    return stanza.type() != kPublicStanzaType && stanza.type() != age::kScryptType &&
           !stanza.type().ends_with("-grease");
  };
  const size_t recipients = std::ranges::count_if(start->header.stanzas, wraps_for_key);
  if (is_pipe) {
    file = decrypt_pipe(std::move(file), start->chunks_offset, cipher, choose_threads(threads));
  } else {
    file = decrypt_file(std::move(file), start->chunks_offset, cipher);
  }
  return {std::move(file), EncryptionInfo{unlocked.opened_by, recipients, start->chunks_offset}};
}

// Damage at the start of a file can pass for a wrong key, or for no encryption at all.
Plaintext open_or_mend(const std::shared_ptr<const ByteSource>& file, Keyring& keys,
                       size_t threads) {
  Buffer taken;
  const auto mend = [&] {
    return file->size() && file->mend(0, std::max(taken.size(), format::kHeaderBytes));
  };
  try {
    Plaintext plaintext = try_to_open(file, keys, threads, taken);
    const bool is_known =
        plaintext.encryption || (!taken.empty() && format::find_marker(taken.view()) == 0);
    if (is_known || !mend()) return plaintext;
  } catch (const io::SystemError&) {
    // A plain archive can do without its start.
    if (taken.empty() && file->size()) return {file};
    throw;
  } catch (const Error&) {
    if (!mend()) throw;
  }
  return try_to_open(file, keys, threads, taken);
}

}  // namespace

Plaintext plaintext_of(const std::shared_ptr<const ByteSource>& file, const std::string& name,
                       Keyring* keys, size_t threads) {
  Keyring no_keys;
  try {
    return open_or_mend(file, keys != nullptr ? *keys : no_keys, threads);
  } catch (const MissingKey& error) {
    throw MissingKey(name + " " + error.what(), error.wants_passphrase());
  } catch (const io::SystemError& error) {
    refuse("cannot read " + name + ": " + error.cause());
  } catch (const Error& error) {
    if (error.kind() == Error::Kind::failed) throw;
    // Without its header nothing of the file can be read, so salvage is no advice to give.
    throw Error(Error::Kind::invalid, name + " cannot be decrypted: " + error.what());
  }
}

}  // namespace harc
