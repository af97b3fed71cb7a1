// The names of files that are still being written.
#pragma once

#include <string_view>

namespace harc {

// An archive is written as NAME.partial- and more digits than any date has, and gets its name when
// it is whole.
inline constexpr std::string_view kPartialInfix = ".partial-";
inline constexpr size_t kPartialDigits = 16;

inline bool is_partial_name(std::string_view name) {
  const size_t infix = name.rfind(kPartialInfix);
  if (infix == std::string_view::npos) return false;
  const std::string_view digits = name.substr(infix + kPartialInfix.size());
  return digits.size() == kPartialDigits &&
         digits.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

}  // namespace harc
