#include "archiver/encryption/keyring.h"

#include <algorithm>

#include "archiver/encryption/key_files.h"
#include "archiver/encryption/public_summary.h"

namespace harc {

void Keyring::add(const age::Identity& identity) {
  const std::lock_guard lock(mutex_);
  identities_.push_back(identity);
}

void Keyring::add_passphrase(std::string passphrase) {
  const std::lock_guard lock(mutex_);
  passphrases_.push_back(std::move(passphrase));
}

void Keyring::add_identity_file_for_later(std::string path) {
  const std::lock_guard lock(mutex_);
  file_for_later_ = std::move(path);
}

void Keyring::remember(const age::Header& header, const age::FileKey& key) {
  const std::lock_guard lock(mutex_);
  tried_[age::to_text(header)] = Unlocked{key};
}

std::optional<std::string> Keyring::first_passphrase() const {
  const std::lock_guard lock(mutex_);
  if (passphrases_.empty()) return std::nullopt;
  return passphrases_.front();
}

Unlocked Keyring::unlock(const age::Header& header) {
  age::check_stanzas(header);
  const std::string text = age::to_text(header);
  const std::lock_guard lock(mutex_);
  auto tried = tried_.find(text);
  if (tried == tried_.end()) {
    std::optional<Unlocked> unlocked = try_keys(header);
    if (!unlocked && !file_for_later_.empty() && header.stanzas[0].type() != age::kScryptType) {
      try {
        std::ranges::copy(read_identity_file(file_for_later_), std::back_inserter(identities_));
      } catch (const Error& error) {
        throw MissingKey(std::string("is encrypted, and HARC_IDENTITY is of no use: ") +
                         error.what());
      }
      file_for_later_.clear();
      unlocked = try_keys(header);
    }
    tried = tried_.emplace(text, std::move(unlocked)).first;
  }
  if (!tried->second) {
    // An altered stanza looks like one for another key, but our own stanza can tell them apart.
    check_public_stanza(header);
    throw MissingKey(why_locked(header), header.stanzas[0].type() == age::kScryptType);
  }
  if (!age::is_authentic(header, tried->second->file_key)) age::throw_malformed("it fails its MAC");
  return *tried->second;
}

std::optional<Unlocked> Keyring::try_keys(const age::Header& header) const {
  for (const age::Identity& identity : identities_) {
    if (const std::optional<age::FileKey> key = age::unwrap(header, identity))
      return Unlocked{*key, {.recipients = {age::recipient_of(identity)}}};
  }
  for (const std::string& passphrase : passphrases_) {
    if (const std::optional<age::FileKey> key = age::unwrap(header, passphrase))
      return Unlocked{*key, {.passphrase = passphrase}};
  }
  return std::nullopt;
}

std::string Keyring::why_locked(const age::Header& header) const {
  const auto count = [&](std::string_view type) {
    return static_cast<size_t>(std::ranges::count(header.stanzas, type, &age::Stanza::type));
  };
  if (count(age::kScryptType) != 0) {
    if (passphrases_.empty())
      return "is encrypted with a passphrase; give it with --passphrase-file";
    const bool has_blank = passphrases_[0].ends_with(' ') || passphrases_[0].starts_with(' ');
    return std::string("is encrypted with another passphrase than was given") +
           (has_blank ? ", which starts or ends with a space" : "");
  }
  const std::string pipe =
      "an SSH, plugin or post-quantum key, which only the stock age can use: "
      "age -d -i KEY_FILE ARCHIVE | harc unpack - FOLDER";
  if (count(age::kX25519Type) == 0) return "is encrypted to " + pipe;
  std::string why = identities_.empty()
                        ? "is encrypted; give its secret key with -i or HARC_IDENTITY"
                        : "is encrypted to another key than was given";
  if (count(age::kX25519Type) + count(kPublicStanzaType) < header.stanzas.size())
    why += ". It may also be encrypted to " + pipe;
  return why;
}

}  // namespace harc
