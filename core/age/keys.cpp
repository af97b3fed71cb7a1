#include "core/age/keys.h"

#include <algorithm>
#include <cctype>

#include "core/age/encoding.h"

namespace harc::age {
namespace {

constexpr std::string_view kRecipientPrefix = "age";
constexpr std::string_view kIdentityPrefix = "AGE-SECRET-KEY-";

}  // namespace

Identity generate_identity() {
  Identity identity;
  crypto::fill_random(identity.secret);
  return identity;
}

Recipient recipient_of(const Identity& identity) {
  return {crypto::x25519_public(identity.secret)};
}

std::string to_text(const Recipient& recipient) {
  return to_bech32(kRecipientPrefix, recipient.point);
}

std::string to_text(const Identity& identity) {
  return to_bech32(kIdentityPrefix, identity.secret);
}

std::optional<Recipient> parse_recipient(std::string_view text) {
  Recipient recipient;
  if (!from_bech32(kRecipientPrefix, text, recipient.point)) return std::nullopt;
  return recipient;
}

std::optional<Identity> parse_identity(std::string_view text) {
  Identity identity;
  if (!from_bech32(kIdentityPrefix, text, identity.secret)) return std::nullopt;
  return identity;
}

bool holds_secret_key(std::string_view text) {
  return without_secret_keys(text) != text;
}

std::string without_secret_keys(std::string_view text) {
  // Fewer digits than any key has, and more than a file that is named after one would.
  constexpr ptrdiff_t kTellingDigits = 32;
  const auto is_same_letter = [](unsigned char letter, char capital) {
    return std::toupper(letter) == capital;
  };
  const auto is_digit = [](unsigned char letter) { return std::isalnum(letter) != 0; };
  std::string shown;
  while (true) {
    const std::string_view::iterator prefix = std::search(
        text.begin(), text.end(), kIdentityPrefix.begin(), kIdentityPrefix.end(), is_same_letter);
    if (prefix == text.end()) break;
    std::string_view::iterator digits = prefix + kIdentityPrefix.size();
    if (std::string_view(digits, text.end()).starts_with("PQ-")) digits += 3;
    const std::string_view::iterator end = std::find_if_not(digits, text.end(), is_digit);
    const bool is_key = end - digits >= kTellingDigits;
    shown.append(text.begin(), digits).append(is_key ? "..." : "");
    text = {is_key ? end : digits, text.end()};
  }
  return shown.append(text);
}

}  // namespace harc::age
