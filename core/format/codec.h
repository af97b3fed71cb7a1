// The codecs, numbered as blocks name them.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace harc::format {

enum class Codec : uint8_t { store = 0, huffman = 1, lz = 2, zstd = 3 };

inline constexpr std::array<std::string_view, 4> kCodecNames{"store", "huffman", "lz", "zstd"};

inline std::string_view codec_name(Codec codec) {
  return kCodecNames[static_cast<size_t>(codec)];
}

inline constexpr int kDefaultZstdLevel = 3;

}  // namespace harc::format
