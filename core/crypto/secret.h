// Key material, which is wiped when it goes out of use.
#pragma once

#include <array>
#include <cstring>

#include "core/base/bytes.h"

namespace harc::crypto {

inline void wipe(void* bytes, size_t size) {
  if (size != 0) explicit_bzero(bytes, size);
}

template <size_t Size>
struct Secret : std::array<uint8_t, Size> {
  Secret() : std::array<uint8_t, Size>{} {}
  Secret(const Secret&) = default;
  Secret& operator=(const Secret&) = default;
  ~Secret() { wipe(this->data(), Size); }
};

using Key = Secret<32>;

}  // namespace harc::crypto
