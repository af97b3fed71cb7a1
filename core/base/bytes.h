// The vocabulary for raw memory: views, and little-endian loads and stores at any alignment.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

namespace harc {

using ByteView = std::span<const uint8_t>;
using MutableBytes = std::span<uint8_t>;

// Codecs may read this far past the end of an input and write this far past the end of an output,
// which spares their loops a careful tail. What lies there never affects a result.
inline constexpr size_t kSlackBytes = 256;

// The most that one call of a codec takes or gives.
inline constexpr size_t kMaxBlockBytes = size_t{1} << 20;

inline ByteView as_bytes(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

inline std::string_view as_text(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

template <typename T>
T load_le(const uint8_t* from) {
  T value = 0;
  if constexpr (std::endian::native == std::endian::little) {
    std::memcpy(&value, from, sizeof value);
  } else {
    for (size_t i = 0; i < sizeof value; ++i) value |= static_cast<T>(T{from[i]} << (8 * i));
  }
  return value;
}

template <typename T>
void store_le(uint8_t* to, T value) {
  if constexpr (std::endian::native == std::endian::little) {
    std::memcpy(to, &value, sizeof value);
  } else {
    for (size_t i = 0; i < sizeof value; ++i) to[i] = static_cast<uint8_t>(value >> (8 * i));
  }
}

}  // namespace harc
