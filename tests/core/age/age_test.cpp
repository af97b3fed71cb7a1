// The age format, piece by piece. tests/archiver/encryption compares whole files with the stock
// age.
#include <gmock/gmock.h>

#include "core/age/encoding.h"
#include "core/age/payload.h"
#include "core/age/wrapping.h"
#include "core/base/error.h"

namespace harc::age {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr unsigned kCheapCost = 4;

FileKey random_key() {
  FileKey key;
  crypto::fill_random(key);
  return key;
}

// A header around these lines, with a MAC of the right form.
std::string header_with(const std::string& stanzas) {
  return "age-encryption.org/v1\n" + stanzas + "--- " + std::string(43, 'A') + "\n";
}

void parse_and_check(const std::string& text) {
  check_stanzas(parse_header(as_bytes(text)).value());
}

TEST(AgeEncoding, Base64HasOneSpelling) {
  EXPECT_EQ(to_base64(as_bytes("fo")), "Zm8");
  EXPECT_EQ(from_base64("Zm8"), (std::vector<uint8_t>{'f', 'o'}));
  for (const char* wrong : {"Zm9", "Zm8=", "Z", "Zm 8", "Zm-_"})
    EXPECT_FALSE(from_base64(wrong)) << wrong;
}

TEST(AgeKeys, AnyOneMistypedLetterIsNoticed) {
  const Identity identity = generate_identity();
  const std::string secret = to_text(identity);
  const std::string known = to_text(recipient_of(identity));
  EXPECT_EQ(to_text(parse_identity(secret).value()), secret);
  EXPECT_EQ(parse_recipient(known), recipient_of(identity));
  for (size_t at = 0; at < known.size(); ++at) {
    std::string mistyped = known;
    mistyped[at] = known[at] == 'q' ? 'p' : 'q';
    EXPECT_FALSE(parse_recipient(mistyped)) << mistyped;
    EXPECT_FALSE(parse_recipient(known.substr(0, at)));
  }
  EXPECT_FALSE(parse_recipient(secret));
  EXPECT_FALSE(parse_identity(known));
}

TEST(AgeKeys, SecretKeysAreTakenOutOfText) {
  const std::string secret = to_text(generate_identity());
  EXPECT_EQ(without_secret_keys("'" + secret + "' and " + secret.substr(0, 60)),
            "'AGE-SECRET-KEY-...' and AGE-SECRET-KEY-...");
  EXPECT_FALSE(holds_secret_key("age-secret-key-for-laptop.txt"));
}

TEST(AgeHeader, ComesBackAtEveryLengthOfBodyAndWaitsForItsEnd) {
  const FileKey key = random_key();
  for (const size_t size : {0, 1, 47, 48, 49, 96}) {
    const Header header = sign_header({{{"a", "b"}, std::vector<uint8_t>(size, 7)}}, key);
    const std::string text = to_text(header);
    const Header parsed = parse_header(as_bytes(text + "\xFF payload")).value();
    EXPECT_EQ(parsed.stanzas, header.stanzas);
    EXPECT_TRUE(is_authentic(parsed, key));
    EXPECT_FALSE(is_authentic(parsed, random_key()));
    for (size_t cut = 0; cut < text.size(); ++cut)
      EXPECT_FALSE(parse_header(as_bytes(text).first(cut))) << cut;
  }
}

TEST(AgeHeader, BrokenRulesAndAbsurdSizesAreRefusedWithoutAKey) {
  const std::string body = std::string(43, 'A') + "\n";
  const std::string scrypt = "-> scrypt " + std::string(22, 'A');
  const auto with_cost = [&](const char* cost) { return scrypt + " " + cost + "\n" + body; };
  std::string many;
  for (size_t i = 0; i <= kMaxStanzas; ++i) many += "-> a\n\n";
  EXPECT_NO_THROW(parse_and_check(header_with(scrypt + " 22\n" + body)));
  for (const auto& [stanzas, complaint] : std::vector<std::pair<std::string, std::string>>{
           {"", "no stanza"},
           {"-> a\r\n\n", "line ends"},
           {"-> a  b\n\n", "empty argument"},
           {"-> a\n", "not base64"},
           {"-> a\n" + std::string(68, 'A') + "\n\n", "not base64"},
           {"-> X25519 AAAA\n" + body, "X25519 stanza is malformed"},
           {with_cost("010"), "not a number"},
           {with_cost("23"), "above the limit"},
           {with_cost("99999999999999999999"), "above the limit"},
           {with_cost("10").append("-> a\n\n"), "must stand alone"},
           {many, "more than 1024 stanzas"},
           {"-> " + std::string(kMaxHeaderBytes, 'a') + "\n\n", "larger than 1 MiB"}}) {
    const std::string text = header_with(stanzas);
    EXPECT_THAT([&] { parse_and_check(text); }, ThrowsMessage<Error>(HasSubstr(complaint)));
  }
}

TEST(AgeWrapping, OnlyTheRightSecretGivesTheKey) {
  const FileKey key = random_key();
  const Identity first = generate_identity();
  const Identity second = generate_identity();
  const Header to_keys =
      sign_header({wrap(key, recipient_of(first)), wrap(key, recipient_of(second))}, key);
  EXPECT_TRUE(unwrap(to_keys, first) == key);
  EXPECT_TRUE(unwrap(to_keys, second) == key);
  EXPECT_FALSE(unwrap(to_keys, generate_identity()));
  EXPECT_FALSE(unwrap(to_keys, "word"));

  const Header to_passphrase = sign_header({wrap(key, "word", kCheapCost)}, key);
  EXPECT_TRUE(unwrap(to_passphrase, "word") == key);
  EXPECT_FALSE(unwrap(to_passphrase, "Word"));
  EXPECT_FALSE(unwrap(to_passphrase, first));
}

TEST(AgeWrapping, APublicKeyThatHidesNothingIsRefused) {
  EXPECT_THAT([] { wrap(random_key(), Recipient{}); },
              ThrowsMessage<Error>(HasSubstr("anyone could read")));
}

TEST(AgePayload, AChunkOpensOnlyInItsOwnPlace) {
  const PayloadCipher cipher(random_key(), {});
  const std::vector<uint8_t> plain(kChunkBytes, 'x');
  std::vector<uint8_t> sealed(kSealedChunkBytes);
  std::vector<uint8_t> opened(kChunkBytes);
  cipher.seal(256, false, plain, sealed.data());
  EXPECT_FALSE(cipher.unseal(0, false, sealed, opened.data()));
  EXPECT_FALSE(cipher.unseal(256, true, sealed, opened.data()));
  EXPECT_EQ(std::ranges::count(opened, 0), kChunkBytes);
  EXPECT_TRUE(cipher.unseal(256, false, sealed, opened.data()));
  EXPECT_TRUE(opened == plain);
  for (const uint64_t size : {0, 1, 65535, 65536, 65537, 131072})
    EXPECT_EQ(plain_size_of(sealed_size_of(size)), size);
}

}  // namespace
}  // namespace harc::age
