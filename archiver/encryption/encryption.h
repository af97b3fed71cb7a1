#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "core/age/wrapping.h"

namespace harc {

// Who may read an archive: the holders of some secret keys, or else of one passphrase.
struct Encryption {
  std::vector<age::Recipient> recipients;
  std::optional<std::string> passphrase;
  unsigned scrypt_cost = age::kScryptCost;
  // The user has said that what comes from an encrypted archive may be written in the clear.
  bool is_declined = false;

  void add(const age::Recipient& recipient) {
    if (std::ranges::count(recipients, recipient) == 0) recipients.push_back(recipient);
  }

  explicit operator bool() const { return !recipients.empty() || passphrase; }
};

}  // namespace harc
