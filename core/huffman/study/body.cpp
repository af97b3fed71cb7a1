#include "core/huffman/study/body.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/base/escape.h"

namespace harc::huffman::study {
namespace {

constexpr unsigned kChunkBits = 32;

// Bits that spell no code lead to a node that they never leave, so the walk needs no check.
constexpr uint32_t kNowhere = 0;
constexpr uint32_t kRoot = 1;

[[noreturn]] void reject_body(std::string_view flaw) {
  throw Error(Error::Kind::invalid,
              fmt::format("{}, so it is damaged or belongs to another header", flaw));
}

[[noreturn]] void reject_long_body(uint64_t expected_bits) {
  reject_body(fmt::format("it goes on after the header's {} bits", expected_bits));
}

}  // namespace

BodyEncoder::BodyEncoder(const Codes& codes, BodyForm form) : codes_(codes), form_(form) {
  for (size_t byte = 0; byte < kSymbolCount; ++byte) {
    std::vector<Chunk>& chunks = chunks_[byte];
    for (const char digit : codes[byte]) {
      if (chunks.empty() || chunks.back().bits == kChunkBits) chunks.emplace_back();
      chunks.back() = {chunks.back().value << 1 | (digit == '1' ? 1 : 0), chunks.back().bits + 1};
    }
  }
}

std::string_view BodyEncoder::encode(ByteView bytes) {
  out_.clear();
  if (form_ == BodyForm::bits) {
    for (const uint8_t byte : bytes) out_ += codes_[byte];
    return out_;
  }
  for (const uint8_t byte : bytes) {
    for (const Chunk& chunk : chunks_[byte]) {
      pending_ = pending_ << chunk.bits | chunk.value;
      for (pending_bits_ += chunk.bits; pending_bits_ >= 8; pending_bits_ -= 8) {
        out_ += static_cast<char>(pending_ >> (pending_bits_ - 8));
      }
    }
  }
  return out_;
}

std::string BodyEncoder::finish() const {
  if (form_ == BodyForm::bits) return "\n";
  if (pending_bits_ == 0) return {};
  return {static_cast<char>(pending_ << (8 - pending_bits_))};
}

BodyDecoder::BodyDecoder(const Header& header)
    : header_(header),
      expected_bits_(total_bits(header.codes, header.counts)),
      nodes_(kRoot + 1),
      node_(kRoot) {
  for (size_t byte = 0; byte < kSymbolCount; ++byte) {
    const std::string& code = header.codes[byte];
    uint32_t node = kRoot;
    for (size_t i = 0; i < code.size(); ++i) {
      const size_t bit = code[i] == '1' ? 1 : 0;
      if (i + 1 == code.size()) {
        nodes_[node][bit] = {kRoot, static_cast<uint8_t>(byte), true};
      } else if (nodes_[node][bit].next == kNowhere) {
        nodes_[node][bit].next = static_cast<uint32_t>(nodes_.size());
        nodes_.emplace_back();
      }
      node = nodes_[node][bit].next;
    }
  }
}

std::string_view BodyDecoder::decode(std::string_view part) {
  out_.resize(8 * part.size());
  out_bytes_ = 0;
  if (header_.form == BodyForm::packed) {
    decode_packed(part);
  } else {
    decode_characters(part);
  }
  if (node_ == kNowhere) reject_body("some of its bits spell no code");
  const std::string_view bytes(out_.data(), out_bytes_);
  decoded_.add(as_bytes(bytes));
  return bytes;
}

void BodyDecoder::decode_packed(std::string_view part) {
  for (const unsigned byte : as_bytes(part)) {
    const auto count = static_cast<unsigned>(std::min<uint64_t>(8, expected_bits_ - bits_));
    if (count == 0 || (byte & 0xFFU >> count) != 0) reject_long_body(expected_bits_);
    walk(byte >> (8 - count), count);
  }
}

void BodyDecoder::decode_characters(std::string_view part) {
  for (const char character : part) {
    if (character == '0' || character == '1') {
      if (bits_ == expected_bits_) reject_long_body(expected_bits_);
      walk(character == '1' ? 1 : 0, 1);
    } else if (character == '\n') {
      ++line_;
    } else if (character != ' ' && character != '\t' && character != '\r') {
      reject_body(
          fmt::format("line {} holds {} among its 0s and 1s", line_, quote({&character, 1})));
    }
  }
}

// Follows the low `count` bits, highest first. A byte is stored at every step and kept only at a
// leaf, which spares a branch that no CPU could predict.
void BodyDecoder::walk(unsigned bits, unsigned count) {
  bits_ += count;
  uint32_t node = node_;
  size_t out_bytes = out_bytes_;
  while (count-- > 0) {
    const Edge edge = nodes_[node][bits >> count & 1];
    out_[out_bytes] = static_cast<char>(edge.byte);
    out_bytes += edge.ends_code ? 1 : 0;
    node = edge.next;
  }
  node_ = node;
  out_bytes_ = out_bytes;
}

void BodyDecoder::finish() const {
  if (bits_ < expected_bits_) {
    reject_body(fmt::format("it is short, with {} of the header's {} bits", bits_, expected_bits_));
  }
  if (decoded_.counts() != header_.counts || decoded_.checksum() != header_.checksum) {
    reject_body("what it decodes to does not match the header's counts and checksum");
  }
}

}  // namespace harc::huffman::study
