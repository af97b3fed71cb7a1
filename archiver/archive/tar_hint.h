// Recognises a tar that is given where an archive belongs.
#pragma once

#include <string>

#include "core/base/bytes.h"

namespace harc {

inline constexpr size_t kTarHintBytes = 262;

// What to add to "is not a harc archive", given the first bytes. Empty if they suggest nothing.
inline std::string tar_hint(ByteView start) {
  const std::string_view text = as_text(start);
  bool may_be_tar = text.size() >= kTarHintBytes && text.substr(kTarHintBytes - 5, 5) == "ustar";
  // gzip, zstd, bzip2, xz, lz4, lzip and compress.
  for (const char* magic :
       {"\x1f\x8b", "\x28\xb5\x2f\xfd", "BZh", "\3757zXZ", "\x04\x22\x4d\x18", "LZIP", "\x1f\x9d"})
    may_be_tar = may_be_tar || text.starts_with(magic);
  return may_be_tar ? "; if it is a tar, 'harc import TAR ARCHIVE' converts it" : "";
}

}  // namespace harc
