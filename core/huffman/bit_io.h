// Reads and writes numbers as runs of bits, most significant bit first. In that order the words of
// a canonical code are consecutive numbers, so its tables are filled without reversing any bits.
#pragma once

#include "core/base/bytes.h"

namespace harc::huffman {

constexpr size_t bytes_for_bits(size_t bits) {
  return (bits + 7) / 8;
}

inline uint64_t load_be64(const uint8_t* from) {
  return __builtin_bswap64(load_le<uint64_t>(from));
}

inline void store_be64(uint8_t* to, uint64_t value) {
  store_le(to, __builtin_bswap64(value));
}

// The bits from `position` on, at the top of the result: at least 57 of them, then zeros.
inline uint64_t peek_bits(const uint8_t* data, size_t position) {
  return load_be64(data + position / 8) << (position % 8);
}

inline uint64_t peek_64_bits(const uint8_t* data, size_t position) {
  return peek_bits(data, position) | peek_bits(data, position + 32) >> 32;
}

// Reads without looking at the end. Its user asks overrun() before the position can have left the
// slack, and before trusting anything that was read.
struct BitReader {
  explicit BitReader(ByteView bytes) : data(bytes.data()), end(bytes.size() * 8) {}

  bool overrun() const { return position > end; }

  // `count` is at most 32.
  uint32_t get(unsigned count) {
    const uint64_t bits = peek_bits(data, position);
    position += count;
    return static_cast<uint32_t>(bits >> 32 >> (32 - count));
  }

  // Moves to the next byte boundary and takes `count` bytes. Null if they are not there.
  const uint8_t* take_bytes(size_t count) {
    const size_t start = bytes_for_bits(position);
    position = (start + count) * 8;
    return overrun() ? nullptr : data + start;
  }

  const uint8_t* data;
  size_t end;
  size_t position = 0;
};

// Stores eight bytes at a time, so it needs that much slack. Memory is always up to date.
class BitWriter {
 public:
  explicit BitWriter(uint8_t* start) : start_(start), next_(start) {}

  // `value` fits in `count` bits, and `count` is at most 56.
  void put(uint64_t value, unsigned count) {
    bits_ = bits_ << count | value;
    pending_ += count;
    store_be64(next_, bits_ << (-pending_ % 64));
    next_ += pending_ / 8;
    pending_ %= 8;
  }

  // Fills in a field that was put as zero. Nothing may be put afterwards.
  void patch(size_t at, uint64_t value, unsigned count) {
    uint8_t* field = start_ + at / 8;
    store_be64(field, load_be64(field) | value << (64 - count - at % 8));
  }

  size_t position() const { return static_cast<size_t>(next_ - start_) * 8 + pending_; }

  // The first byte that holds no bit yet. Zeros fill up the byte before it.
  uint8_t* end() const { return next_ + (pending_ != 0 ? 1 : 0); }

 private:
  uint8_t* start_;
  uint8_t* next_;
  uint64_t bits_ = 0;
  unsigned pending_ = 0;
};

}  // namespace harc::huffman
