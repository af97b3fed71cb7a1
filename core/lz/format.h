// The fields of a block that encoder and decoder share. docs/format-lz.md defines the words.
#pragma once

#include <optional>

#include "core/base/bytes.h"

namespace harc::lz {

inline constexpr size_t kMaxSequences = 65535;  // in one sub-block
inline constexpr uint32_t kMinMatchBytes = 4;

// A token is: new distance (1 bit), literal length (3 bits), match length less the minimum (4
// bits). A length field at its top value is an escape: the length is the next byte of a stream of
// its own.
inline constexpr uint32_t kNewDistanceShift = 7;
inline constexpr uint32_t kLiteralShift = 4;
inline constexpr uint32_t kLiteralEscape = 7;
inline constexpr uint32_t kMatchEscape = 15;

// A length byte of this value is an escape in turn: a number at the sub-block's end is added to it.
inline constexpr uint32_t kLongLength = 255;

// A distance plus the bias is, from the top: a one, up to 17 raw bits, and three low bits. Its code
// holds the count of raw bits and the low bits, which are far from random in aligned records.
inline constexpr uint32_t kDistanceBias = 7;
inline constexpr uint32_t kLowBits = 3;
inline constexpr uint32_t kLowMask = (1U << kLowBits) - 1;
// This code returns to the distance before the current one.
inline constexpr uint32_t kOlderDistanceCode = 18 << kLowBits;
// What a sub-block takes its current and older distances to be until it has named its own.
inline constexpr uint32_t kInitialDistance = 1;
// A list of distances starts with those two.
inline constexpr size_t kInitialDistances = 2;

// Numbers have seven bits a byte, lowest first, with the top bit set on all bytes but the last.
inline constexpr size_t kMaxNumberBytes = 4;

inline uint8_t* write_number(uint8_t* to, size_t number) {
  for (; number >= 0x80; number >>= 7) *to++ = static_cast<uint8_t>(number | 0x80);
  *to++ = static_cast<uint8_t>(number);
  return to;
}

// Takes a number off the front of `in`.
inline std::optional<size_t> read_number(ByteView& in) {
  size_t number = 0;
  for (size_t i = 0; i < kMaxNumberBytes && i < in.size(); ++i) {
    number |= size_t{in[i] & 0x7FU} << (7 * i);
    if (in[i] < 0x80) {
      in = in.subspan(i + 1);
      return number;
    }
  }
  return std::nullopt;
}

}  // namespace harc::lz
