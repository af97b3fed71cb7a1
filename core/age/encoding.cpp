#include "core/age/encoding.h"

#include <algorithm>
#include <array>
#include <bit>

namespace harc::age {
namespace {

constexpr std::string_view kBase64Digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr std::string_view kLowerBech32Digits = "qpzry9x8gf2tvdw0s3jn54khce6mua7l";
constexpr std::string_view kUpperBech32Digits = "QPZRY9X8GF2TVDW0S3JN54KHCE6MUA7L";
constexpr size_t kChecksumDigits = 6;

// Writes the bits, highest first, as digits of an alphabet whose size is a power of two.
void append_digits(ByteView bytes, std::string_view alphabet, std::string& text) {
  const int width = std::countr_zero(alphabet.size());
  uint32_t bits = 0;
  int count = 0;
  for (const uint8_t byte : bytes) {
    bits = bits << 8 | byte;
    for (count += 8; count >= width; count -= width)
      text += alphabet[(bits >> (count - width)) % alphabet.size()];
  }
  if (count != 0) text += alphabet[(bits << (width - count)) % alphabet.size()];
}

// The reverse. False unless append_digits gives just this text for as many bytes.
bool read_digits(std::string_view text, std::string_view alphabet, MutableBytes bytes) {
  const int width = std::countr_zero(alphabet.size());
  if (text.size() != (8 * bytes.size() + width - 1) / width) return false;
  uint32_t bits = 0;
  int count = 0;
  auto next = bytes.begin();
  for (const char digit : text) {
    const size_t value = alphabet.find(digit);
    if (value == std::string_view::npos) return false;
    bits = bits << width | value;
    count += width;
    if (count < 8) continue;
    count -= 8;
    *next++ = static_cast<uint8_t>(bits >> count);
  }
  return bits % (1U << count) == 0;
}

bool is_capital(char letter) {
  return letter >= 'A' && letter <= 'Z';
}

std::string_view bech32_digits_for(std::string_view prefix) {
  return std::ranges::any_of(prefix, is_capital) ? kUpperBech32Digits : kLowerBech32Digits;
}

std::string bech32_checksum(std::string_view prefix, std::string_view digits) {
  constexpr std::array<uint32_t, 5> kGenerator{0x3b6a57b2, 0x26508e6d, 0x1ea119fa, 0x3d4233dd,
                                               0x2a1462b3};
  uint32_t remainder = 1;
  const auto divide = [&](size_t value) {
    const uint32_t overflow = remainder >> 25;
    remainder = (remainder & 0x1ffffff) << 5 ^ value;
    for (size_t bit = 0; bit < kGenerator.size(); ++bit)
      remainder ^= kGenerator[bit] * (overflow >> bit & 1);
  };
  const std::string_view alphabet = bech32_digits_for(prefix);
  for (const char letter : prefix) divide((is_capital(letter) ? letter - 'A' + 'a' : letter) >> 5);
  divide(0);
  for (const char letter : prefix) divide(letter & 31);
  for (const char digit : digits) divide(alphabet.find(digit));
  for (size_t i = 1; i <= kChecksumDigits; ++i) divide(i == kChecksumDigits ? 1 : 0);

  std::string checksum;
  for (size_t i = kChecksumDigits; i-- > 0;) checksum += alphabet[remainder >> (5 * i) & 31];
  return checksum;
}

}  // namespace

std::string to_base64(ByteView bytes) {
  std::string text;
  append_digits(bytes, kBase64Digits, text);
  return text;
}

std::optional<std::vector<uint8_t>> from_base64(std::string_view text) {
  std::vector<uint8_t> bytes(text.size() * 6 / 8);
  if (!read_digits(text, kBase64Digits, bytes)) return std::nullopt;
  return bytes;
}

std::string to_bech32(std::string_view prefix, ByteView bytes) {
  std::string text = std::string(prefix) + '1';
  append_digits(bytes, bech32_digits_for(prefix), text);
  return text += bech32_checksum(prefix, std::string_view(text).substr(prefix.size() + 1));
}

bool from_bech32(std::string_view prefix, std::string_view text, MutableBytes bytes) {
  const size_t frame = prefix.size() + 1 + kChecksumDigits;
  if (text.size() < frame || !text.starts_with(prefix) || text[prefix.size()] != '1') return false;
  const std::string_view digits = text.substr(prefix.size() + 1, text.size() - frame);
  return read_digits(digits, bech32_digits_for(prefix), bytes) &&
         text.ends_with(bech32_checksum(prefix, digits));
}

}  // namespace harc::age
