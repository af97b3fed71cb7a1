// What the encoder and the decoder agree on about a section: the part of a stream that has one
// form and one code.
#pragma once

#include <cstddef>
#include <cstdint>

namespace harc::huffman {

// Sections are whole pieces, and the bitmap layout codes one piece at a time. Smaller pieces follow
// changing data more closely and stay in cache; larger ones pay less often for each tree node.
inline constexpr size_t kPieceBytes = size_t{32} << 10;

// Shorter sections are laid out as lanes, which have less padding and less set-up than bitmaps.
inline constexpr size_t kMinBitmapSectionBytes = 2048;

enum class Form : uint8_t { stored, run, own_code, preset };

inline constexpr unsigned kPieceCountBits = 5;
inline constexpr unsigned kFormBits = 2;
inline constexpr unsigned kPresetBits = 4;

}  // namespace harc::huffman
