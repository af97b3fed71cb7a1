// The secrets with which a run may open archives.
#pragma once

#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "archiver/encryption/encryption.h"
#include "core/base/error.h"

namespace harc {

// An archive may be sound, but none of the keys at hand opens it.
class MissingKey : public Error {
 public:
  explicit MissingKey(const std::string& message, bool wants_passphrase = false)
      : Error(Kind::failed, message), wants_passphrase_(wants_passphrase) {}

  bool wants_passphrase() const { return wants_passphrase_; }

 private:
  bool wants_passphrase_;
};

struct Unlocked {
  age::FileKey file_key;
  Encryption opened_by;  // What to encrypt to, so that the same secret opens the result.
};

// Thread-safe.
class Keyring {
 public:
  void add(const age::Identity& identity);
  void add_passphrase(std::string passphrase);
  // The file is read only when the other keys have failed, so it costs a plain archive nothing.
  void add_identity_file_for_later(std::string path);
  // Lets the run that writes a file read it back, though it has no secret key.
  void remember(const age::Header& header, const age::FileKey& key);

  std::optional<std::string> first_passphrase() const;

  // Throws MissingKey, whose message goes after the archive's name, or Error for a bad header.
  Unlocked unlock(const age::Header& header);

 private:
  std::optional<Unlocked> try_keys(const age::Header& header) const;
  std::string why_locked(const age::Header& header) const;

  mutable std::mutex mutex_;
  std::vector<age::Identity> identities_;
  std::vector<std::string> passphrases_;
  std::string file_for_later_;
  // By the header's text. A passphrase takes a second to try, and bases are opened many times.
  std::map<std::string, std::optional<Unlocked>> tried_;
};

}  // namespace harc
