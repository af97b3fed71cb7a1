// The format's values spelled without the product's encoders, and matchers for its refusals.
#pragma once

#include <gmock/gmock.h>

#include <string>

#include "core/format/wire.h"

namespace harc::format {

inline std::string octets(std::initializer_list<int> values) {
  return {values.begin(), values.end()};
}

inline std::string u64(uint64_t value) {
  std::string bytes;
  for (int shift = 0; shift < 64; shift += 8) bytes += static_cast<char>(value >> shift);
  return bytes;
}

inline std::string number(uint64_t value) {
  const auto low = static_cast<int>(value % 128);
  return value < 128 ? octets({low}) : octets({low + 128}) + number(value / 128);
}

inline std::string string(const std::string& text) {
  return number(text.size()) + text;
}

inline std::string field(uint64_t tag, const std::string& value) {
  return number(tag) + string(value);
}

inline std::string text_of(const Buffer& buffer) {
  return std::string(as_text(buffer.view()));
}

inline auto throws(Error::Kind kind, const std::string& complaint) {
  return testing::Throws<Error>(
      testing::AllOf(testing::Property(&Error::kind, kind),
                     testing::Property(&Error::what, testing::HasSubstr(complaint))));
}

inline auto is_invalid(const std::string& complaint) {
  return throws(Error::Kind::invalid, complaint);
}

inline auto is_damaged(const std::string& complaint) {
  return throws(Error::Kind::damaged, complaint);
}

}  // namespace harc::format
