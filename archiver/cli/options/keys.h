// The keys that open archives, and those that a new archive is encrypted to.
#pragma once

#include <memory>

#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/parse/command.h"
#include "archiver/encryption/keyring.h"

namespace harc::cli {

Option identity_option();
Option passphrase_option();
// For a command that has those two. Reads their files, which may be pipes, so call it once.
std::shared_ptr<Keyring> chosen_keys(const Arguments& arguments);

// --recipient, --recipients-file and --no-encryption.
std::vector<Option> recipient_options();
Encryption chosen_recipients(const Arguments& arguments);

// All five, for a command that makes an archive from other things than an archive.
OptionGroup encryption_group();
// Without recipients, the first passphrase of `keys` encrypts.
Encryption chosen_encryption(const Arguments& arguments, const Keyring& keys);

// Call it before a secret comes into memory.
void forbid_core_dumps();

}  // namespace harc::cli
