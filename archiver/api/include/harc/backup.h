// Encryption, parity and catalogs. As in archive.h, a call that does not do all that was asked
// throws Failure.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "harc/archive.h"
#include "harc/result.h"

namespace harc {
inline namespace v1 {

// How to get at an archive and its bases. Each member means what the option with that name does.
struct OpenSettings {
  std::vector<std::string> base_directories;
  std::vector<std::string> identity_files;
  std::string passphrase;
  std::string parity_file;
};

// Each member means what the option of `harc pack` with that name does.
struct BackupSettings {
  std::vector<std::string> recipients;  // "age1..."
  std::string passphrase;               // Instead of recipients.
  bool no_encryption = false;
  double parity_percent = 0;
  std::string catalog;   // PackSettings::since may name one too.
  OpenSettings earlier;  // For PackSettings::since.
};

HARC_PUBLIC Result pack(const std::vector<std::string>& sources, const std::string& archive,
                        const PackSettings& settings, const BackupSettings& backup);

// The parity file lies beside the archive unless `open` names one.
HARC_PUBLIC Result protect(const std::string& archive, double parity_percent = 5,
                           const OpenSettings& open = {});
HARC_PUBLIC Result repair(const std::string& archive, bool dry_run = false,
                          const OpenSettings& open = {});

// An Archive that may be encrypted, or have its parity elsewhere. Copies share the keys.
class HARC_PUBLIC Backup {
 public:
  // Throws unless the file is a harc archive, or a catalog, that the keys open.
  Backup(const std::string& path, const OpenSettings& open);

  std::vector<Member> list() const;
  std::string read(const std::string& path) const;
  void read(const std::string& path, const std::function<void(std::string_view)>& sink) const;
  Result unpack(const std::string& destination, const UnpackSettings& settings = {}) const;
  Result verify() const;
  // The file must not exist.
  Result write_catalog(const std::string& catalog) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace v1
}  // namespace harc
