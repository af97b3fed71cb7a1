// The stanzas that wrap a file's key: one for each public key, or one alone for a passphrase.
#pragma once

#include <optional>
#include <string_view>

#include "core/age/header.h"
#include "core/age/keys.h"

namespace harc::age {

inline constexpr std::string_view kX25519Type = "X25519";
inline constexpr std::string_view kScryptType = "scrypt";

// scrypt takes 2^cost KiB. These are the stock age's own: about a second, and 4 GiB at most.
inline constexpr unsigned kScryptCost = 18;
inline constexpr unsigned kMaxScryptCost = 22;

// Fails the run for a public key that belongs to no secret one.
Stanza wrap(const FileKey& key, const Recipient& recipient);
Stanza wrap(const FileKey& key, std::string_view passphrase, unsigned cost = kScryptCost);

// Throws Error (damaged or invalid) if a stanza of these two types breaks a rule. Needs no key.
void check_stanzas(const Header& header);

// Nothing if no stanza is for this key. These throw as check_stanzas does. The result is the file's
// key only if is_authentic says so.
std::optional<FileKey> unwrap(const Header& header, const Identity& identity);
std::optional<FileKey> unwrap(const Header& header, std::string_view passphrase);

}  // namespace harc::age
