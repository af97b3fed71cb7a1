// Seeded inputs for the lz tests, and calls that give the codec exactly the slack that it is
// promised, so that a sanitizer sees any access beyond it.
#pragma once

#include <gtest/gtest.h>

#include <optional>
#include <random>
#include <string>
#include <vector>

#include "core/base/buffer.h"
#include "core/lz/lz.h"
#include "tests/core/huffman/fixture.h"

namespace harc::lz {

using huffman::KernelTest;
using huffman::name_after_kernel;

inline std::string repeated(const std::string& unit, size_t size) {
  std::string text = unit;
  while (text.size() < size) text += text;
  return text.substr(0, size);
}

class Samples {
 public:
  explicit Samples(uint32_t seed) : random_(seed) {}

  size_t below(size_t limit) { return random_() % limit; }

  std::string noise(size_t size) {
    std::string text(size, '\0');
    for (char& byte : text) byte = static_cast<char>(random_());
    return text;
  }

  std::string letters(std::string_view alphabet, size_t size) {
    std::string text(size, '\0');
    for (char& letter : text) letter = alphabet[below(alphabet.size())];
    return text;
  }

  std::string words(size_t size) {
    std::vector<std::string> vocabulary(200);
    for (std::string& word : vocabulary) word = letters("etaoinshrdlu", 2 + below(12)) + ' ';
    std::string text;
    while (text.size() < size) text += vocabulary[below(1 + below(vocabulary.size()))];
    return text.substr(0, size);
  }

  // Each is the one before with a few bytes changed, which brings distances back.
  std::string records(size_t size) {
    std::string record = noise(8 + below(60));
    std::string text;
    for (; text.size() < size; text += record) {
      for (size_t i = below(4); i != 0; --i) record[below(record.size())] ^= 1;
    }
    return text.substr(0, size);
  }

  // Long matches with few literals between them.
  std::string log_lines(size_t size) {
    std::vector<std::string> messages(8);
    for (std::string& message : messages) message = letters("etaoin shrdlu", 40 + below(120));
    std::string text;
    while (text.size() < size) text += letters("0123456789", 3) + messages[below(messages.size())];
    return text.substr(0, size);
  }

  std::string mixture(size_t size) {
    std::string text;
    while (text.size() < size) text += part(text, 1 + below(1 + below(size / 4 + 1)));
    return text.substr(0, size);
  }

 private:
  std::string part(const std::string& earlier, size_t size) {
    const size_t kind = below(7);
    if (kind == 0) return noise(size);
    if (kind == 1) return letters("01", size);
    if (kind == 2) return words(size);
    if (kind == 3) return records(size);
    if (kind == 4) return repeated(noise(1 + below(70)), size);
    if (kind == 5) return log_lines(size);
    return earlier.substr(below(earlier.size() + 1), size);
  }

  std::mt19937 random_;
};

inline Buffer with_slack(const std::string& bytes, const std::string& slack) {
  Buffer buffer(as_bytes(bytes));
  std::memcpy(buffer.data() + bytes.size(), slack.data(), kSlackBytes);
  return buffer;
}

// Nothing if the block is to be stored.
inline std::optional<std::string> encode(Encoder& encoder, const std::string& original,
                                         const std::string& slack = std::string(kSlackBytes,
                                                                                '\xA5')) {
  Buffer block(encode_bound(original.size()));
  const size_t size = encoder.encode(with_slack(original, slack).view(), block.data());
  if (size >= original.size()) return std::nullopt;
  return std::string(as_text(block.view().first(size)));
}

inline std::optional<std::string> encode(Kernel kernel, const std::string& original) {
  Encoder encoder(kernel);
  return encode(encoder, original);
}

// `filler` is what the slack and the output hold beforehand.
inline std::optional<std::string> decode(Decoder& decoder, const std::string& block, size_t size,
                                         char filler = '\0') {
  const std::string slack(kSlackBytes, filler);
  Buffer out = with_slack(std::string(size, filler), slack);
  if (!decoder.decode(with_slack(block, slack).view(), out.span())) return std::nullopt;
  return std::string(as_text(out.view()));
}

inline std::optional<std::string> decode(Kernel kernel, const std::string& block, size_t size) {
  Decoder decoder(kernel);
  return decode(decoder, block, size);
}

}  // namespace harc::lz
