// age's X25519 keys, and how they are spelled. Parsing one does not load libcrypto.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/crypto/derive.h"

namespace harc::age {

// A public key: "age1...".
struct Recipient {
  crypto::Point point{};

  bool operator==(const Recipient&) const = default;
};

// A secret key: "AGE-SECRET-KEY-1...".
struct Identity {
  crypto::Key secret;
};

Identity generate_identity();
Recipient recipient_of(const Identity& identity);

std::string to_text(const Recipient& recipient);
std::string to_text(const Identity& identity);

std::optional<Recipient> parse_recipient(std::string_view text);
std::optional<Identity> parse_identity(std::string_view text);

// Whether a secret key of any of age's kinds seems to stand anywhere in the text, even a mistyped
// one. Such text must not be shown.
bool holds_secret_key(std::string_view text);
std::string without_secret_keys(std::string_view text);

}  // namespace harc::age
