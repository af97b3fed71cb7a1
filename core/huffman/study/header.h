// The readable header that `harc huffman encode` writes beside a body. It is ASCII, and only its
// words matter, not the spaces between them, so it survives editors. docs/huffman.md describes it.
#pragma once

#include <string>
#include <string_view>

#include "core/huffman/study/tree.h"

namespace harc::huffman::study {

// Far more than 256 lines with the longest codes need.
inline constexpr size_t kMaxHeaderBytes = size_t{1} << 20;

enum class BodyForm {
  packed,  // Eight bits a byte, highest first; zeros fill the last byte.
  bits,    // The characters 0 and 1.
};

struct Header {
  BodyForm form = BodyForm::packed;
  std::string checksum;  // Of the original.
  WideCounts counts{};
  Codes codes;
};

std::string format_header(const Header& header);

// Throws Error (invalid) unless the text is complete, adds up, and holds a prefix code.
Header parse_header(std::string_view text);

}  // namespace harc::huffman::study
