// The primitives are libcrypto's. These tests show that they are called rightly, with the answers
// that their standards publish.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "core/crypto/aead.h"
#include "core/crypto/derive.h"
#include "core/crypto/sha256.h"

namespace harc::crypto {
namespace {

std::string hex(ByteView bytes) {
  return fmt::format("{:02x}", fmt::join(bytes, ""));
}

TEST(Crypto, Sha256GivesThePublishedHashesWholeOrInParts) {
  const std::string of_abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
  EXPECT_EQ(hex(sha256(as_bytes("abc"))), of_abc);
  Sha256 hash;
  hash.update(as_bytes("a"));
  hash.update(as_bytes("bc"));
  EXPECT_EQ(hex(hash.finish()), of_abc);
  EXPECT_EQ(hex(hash.finish()), "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855");
}

TEST(Crypto, HmacAndHkdfGiveThePublishedAnswers) {
  EXPECT_EQ(hex(hmac_sha256(as_bytes("Jefe"), as_bytes("what do ya want for nothing?"))),
            "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843");
  EXPECT_EQ(hex(hkdf_sha256(std::vector<uint8_t>(22, 0x0b), {}, "")),
            "8da4e775a563c18f715f802a063c5a31b8a11f5c5ee1879ec3454e5f3c738d2d");
}

TEST(Crypto, ScryptGivesThePublishedAnswer) {
  EXPECT_EQ(hex(scrypt("pleaseletmein", as_bytes("SodiumChloride"), 14)),
            "7023bdcb3afd7348461c06cd81fd38ebfda8fbba904f8e3ea9b543f6545da1f2");
}

TEST(Crypto, BothSidesAgreeOnAKeyButNeverOnZero) {
  Key ours, theirs;
  fill_random(ours);
  fill_random(theirs);
  ASSERT_NE(hex(ours), hex(theirs));
  EXPECT_EQ(hex(x25519_shared(ours, x25519_public(theirs)).value()),
            hex(x25519_shared(theirs, x25519_public(ours)).value()));
  EXPECT_FALSE(x25519_shared(ours, Point{}));
  EXPECT_FALSE(x25519_shared(ours, Point{1}));
}

TEST(Crypto, AnAlteredMessageYieldsNoByte) {
  Key key;
  key[0] = 7;
  const std::string plain = "attack at dawn";
  std::vector<uint8_t> sealed(plain.size() + kTagBytes), opened(plain.size());
  seal(key, Nonce{}, as_bytes(plain), sealed.data());
  ASSERT_TRUE(unseal(key, Nonce{}, sealed, opened.data()));
  EXPECT_EQ(as_text(opened), plain);
  EXPECT_FALSE(unseal(key, Nonce{1}, sealed, opened.data()));
  for (uint8_t& byte : sealed) {
    byte ^= 1;
    EXPECT_FALSE(unseal(key, Nonce{}, sealed, opened.data()));
    EXPECT_EQ(opened, std::vector<uint8_t>(plain.size()));
    byte ^= 1;
  }
}

}  // namespace
}  // namespace harc::crypto
