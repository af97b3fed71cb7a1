// Turns bytes into a body and back, a piece at a time, with codes of any length.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/huffman/study/header.h"

namespace harc::huffman::study {

class BodyEncoder {
 public:
  BodyEncoder(const Codes& codes, BodyForm form);

  // The next part of the body, valid until the next call. A byte without a code adds nothing.
  std::string_view encode(ByteView bytes);

  // The last part: the padded last byte, or the newline after the characters.
  std::string finish() const;

 private:
  // Up to 32 bits of a code.
  struct Chunk {
    uint64_t value = 0;
    unsigned bits = 0;
  };

  Codes codes_;
  BodyForm form_;
  std::array<std::vector<Chunk>, kSymbolCount> chunks_;
  uint64_t pending_ = 0;
  unsigned pending_bits_ = 0;
  std::string out_;
};

// Throws Error (invalid) for a body that is short, too long, or not the header's.
// Nothing that it returns is proven right until finish() has returned.
class BodyDecoder {
 public:
  // The header must hold a prefix code, as those from parse_header do.
  explicit BodyDecoder(const Header& header);

  // The bytes that this part completes, valid until the next call. White space between the
  // characters of a text body is skipped.
  std::string_view decode(std::string_view part);

  void finish() const;

 private:
  // What one bit does at a node of the tree. Arriving at a leaf leads back to the root.
  struct Edge {
    uint32_t next = 0;
    uint8_t byte = 0;
    bool ends_code = false;
  };

  void decode_packed(std::string_view part);
  void decode_characters(std::string_view part);
  void walk(unsigned bits, unsigned count);

  Header header_;
  uint64_t expected_bits_;
  std::vector<std::array<Edge, 2>> nodes_;
  uint32_t node_;
  uint64_t bits_ = 0;
  size_t line_ = 1;
  std::string out_;
  size_t out_bytes_ = 0;
  Tally decoded_;
};

}  // namespace harc::huffman::study
