#include "core/age/wrapping.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "core/age/encoding.h"
#include "core/base/error.h"
#include "core/crypto/aead.h"

namespace harc::age {
namespace {

constexpr size_t kWrappedBytes = sizeof(FileKey) + crypto::kTagBytes;
using Salt = std::array<uint8_t, 16>;

// A wrapping key is used once, so its nonce can be zeros.
std::vector<uint8_t> seal_key(const FileKey& key, const crypto::Key& wrapping_key) {
  std::vector<uint8_t> body(kWrappedBytes);
  crypto::seal(wrapping_key, {}, key, body.data());
  return body;
}

std::optional<FileKey> unseal_key(const Stanza& stanza, const crypto::Key& wrapping_key) {
  FileKey key;
  if (!crypto::unseal(wrapping_key, {}, stanza.body, key.data())) return std::nullopt;
  return key;
}

// Checks what both types have in common, and decodes their second argument.
template <typename Bytes>
Bytes checked_argument(const Stanza& stanza, size_t argument_count) {
  Bytes bytes;
  const std::optional<std::vector<uint8_t>> decoded =
      stanza.arguments.size() == argument_count ? from_base64(stanza.arguments[1]) : std::nullopt;
  if (!decoded || decoded->size() != bytes.size() || stanza.body.size() != kWrappedBytes)
    throw_malformed(fmt::format("an {} stanza is malformed", stanza.type()));
  std::ranges::copy(*decoded, bytes.begin());
  return bytes;
}

crypto::Point share_in(const Stanza& stanza) {
  return checked_argument<crypto::Point>(stanza, 2);
}

crypto::Key x25519_wrapping_key(const crypto::Key& shared, const crypto::Point& share,
                                const Recipient& recipient) {
  const std::string salt = std::string(as_text(share)).append(as_text(recipient.point));
  return crypto::hkdf_sha256(shared, as_bytes(salt), "age-encryption.org/v1/X25519");
}

struct ScryptSettings {
  Salt salt{};
  unsigned cost = 0;
};

ScryptSettings settings_in(const Stanza& stanza) {
  ScryptSettings settings{checked_argument<Salt>(stanza, 3)};
  const std::string& cost = stanza.arguments[2];
  if (cost.starts_with('0') || cost.find_first_not_of("0123456789") != std::string::npos)
    throw_malformed("its scrypt cost is not a number");
  if (std::from_chars(cost.data(), cost.data() + cost.size(), settings.cost).ec != std::errc() ||
      settings.cost > kMaxScryptCost) {
    throw Error(Error::Kind::invalid,
                fmt::format("its scrypt cost is above the limit of 2^{}", kMaxScryptCost));
  }
  return settings;
}

crypto::Key scrypt_wrapping_key(std::string_view passphrase, const ScryptSettings& settings) {
  const std::string salt =
      std::string("age-encryption.org/v1/scrypt").append(as_text(settings.salt));
  return crypto::scrypt(passphrase, as_bytes(salt), settings.cost);
}

}  // namespace

Stanza wrap(const FileKey& key, const Recipient& recipient) {
  const Identity ephemeral = generate_identity();
  const crypto::Point share = recipient_of(ephemeral).point;
  const std::optional<crypto::Key> shared =
      crypto::x25519_shared(ephemeral.secret, recipient.point);
  if (!shared) refuse("anyone could read what is encrypted to " + to_text(recipient));
  return {{std::string(kX25519Type), to_base64(share)},
          seal_key(key, x25519_wrapping_key(*shared, share, recipient))};
}

Stanza wrap(const FileKey& key, std::string_view passphrase, unsigned cost) {
  ScryptSettings settings{.cost = cost};
  crypto::fill_random(settings.salt);
  return {{std::string(kScryptType), to_base64(settings.salt), std::to_string(cost)},
          seal_key(key, scrypt_wrapping_key(passphrase, settings))};
}

void check_stanzas(const Header& header) {
  for (const Stanza& stanza : header.stanzas) {
    if (stanza.type() == kX25519Type) share_in(stanza);
    if (stanza.type() != kScryptType) continue;
    if (header.stanzas.size() != 1) throw_malformed("an scrypt stanza must stand alone");
    settings_in(stanza);
  }
}

std::optional<FileKey> unwrap(const Header& header, const Identity& identity) {
  check_stanzas(header);
  const Recipient recipient = recipient_of(identity);
  for (const Stanza& stanza : header.stanzas) {
    if (stanza.type() != kX25519Type) continue;
    const crypto::Point share = share_in(stanza);
    const std::optional<crypto::Key> shared = crypto::x25519_shared(identity.secret, share);
    if (!shared) throw_malformed("an X25519 stanza hides nothing");
    if (auto key = unseal_key(stanza, x25519_wrapping_key(*shared, share, recipient))) return key;
  }
  return std::nullopt;
}

std::optional<FileKey> unwrap(const Header& header, std::string_view passphrase) {
  check_stanzas(header);
  const Stanza& stanza = header.stanzas.front();
  if (stanza.type() != kScryptType) return std::nullopt;
  return unseal_key(stanza, scrypt_wrapping_key(passphrase, settings_in(stanza)));
}

}  // namespace harc::age
