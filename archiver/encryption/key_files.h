// Keys as users give them. Files may be saved by any editor, and "-" is standard input. No message
// repeats what may be a secret.
#pragma once

#include <string>
#include <vector>

#include "core/age/keys.h"

namespace harc {

// Throws a usage error.
age::Recipient recipient_from(const std::string& text);

// One key to a line, at least one in all. Empty lines and those that start with "#" are skipped.
// These fail the run.
std::vector<age::Recipient> read_recipients_file(const std::string& path);
std::vector<age::Identity> read_identity_file(const std::string& path);

// The first line, which must not be empty.
std::string read_passphrase_file(const std::string& path);

}  // namespace harc
