// The built-in Huffman codes of each stream. Most streams are too short to pay for a table of their
// own. They are part of the format (docs/format-lz.md).
#pragma once

#include <vector>

#include "core/huffman/huffman.h"

namespace harc::lz {

struct Presets {
  std::vector<huffman::Preset> literals;
  std::vector<huffman::Preset> tokens;
  std::vector<huffman::Preset> literal_lengths;
  std::vector<huffman::Preset> match_lengths;
  std::vector<huffman::Preset> distance_codes;
};

// Built on first use, and shared by all threads.
const Presets& presets();

}  // namespace harc::lz
