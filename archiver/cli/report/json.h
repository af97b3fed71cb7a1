// Builds JSON results. A thin cover over nlohmann-json, so that only one file has to compile it.
#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>
#include <type_traits>

namespace harc::cli {

class Json {
 public:
  static Json object();  // Keeps its keys in the order in which they are set.
  static Json array();

  // Implicit, so that set() and push() take plain values. Text that is not UTF-8 is escaped.
  Json();  // null
  Json(bool value);
  Json(int64_t value);
  Json(uint64_t value);
  Json(double value);
  Json(std::string_view text);
  Json(const std::string& text) : Json(std::string_view(text)) {}
  Json(const char* text) : Json(std::string_view(text)) {}
  template <std::integral T>
  Json(T value) : Json(std::conditional_t<std::is_signed_v<T>, int64_t, uint64_t>{value}) {}

  Json(Json&& other) noexcept;
  Json& operator=(Json&& other) noexcept;
  ~Json();

  Json& set(std::string_view key, Json value);
  Json& push(Json value);

  // Sets `key` to a file name. If that is not UTF-8, "<key>_base64" also gets its exact bytes.
  Json& set_name(std::string_view key, std::string_view name);

  // One line, without a newline.
  std::string dump() const;

 private:
  std::unique_ptr<nlohmann::ordered_json> value_;
};

template <typename Range>
Json json_array(const Range& values) {
  Json array = Json::array();
  for (const auto& value : values) array.push(value);
  return array;
}

}  // namespace harc::cli
