// A Reed-Solomon code over GF(256), computed by ISA-L. Its matrix is a Cauchy matrix, of which
// every square part can be inverted, so any N parity sectors of a word make up for any N lost ones.
#pragma once

#include <span>
#include <vector>

#include "core/base/buffer.h"
#include "core/parity/layout.h"

namespace harc::parity {

// The parity sectors of some code words, which start as zeros.
class Words {
 public:
  explicit Words(uint32_t rows) : rows_(rows) {}

  size_t size() const { return bytes_.size() / (rows_ * kStride); }
  void grow_to(size_t words);
  void clear() { bytes_.clear(); }
  uint32_t rows() const { return rows_; }
  uint8_t* sector(size_t word, size_t row) {
    return bytes_.data() + (word * rows_ + row) * kStride;
  }

 private:
  // More than a sector, so that the rows of a word fall into different sets of the CPU's cache.
  static constexpr size_t kStride = kSectorBytes + 64;

  uint32_t rows_;
  Buffer bytes_;
};

// `sum` ^= `term`, for a sector.
void add_sector(uint8_t* sum, const uint8_t* term);

// Thread-safe. The first one loads ISA-L, and fails the run if it is not installed.
class Code {
 public:
  explicit Code(const Shape& shape);

  // Adds a sector's share to each row of a word. Adding it again takes it out.
  void add(const uint8_t* sector, uint64_t number, Words& words, size_t word) const;

  // For a word from which all sectors but the `lost` ones have been taken out: computes those from
  // as many `rows`, one after another. False if two of them have the same column.
  bool solve(Words& words, size_t word, std::span<const uint32_t> rows,
             std::span<const uint64_t> lost, uint8_t* into) const;

 private:
  uint8_t coefficient(uint32_t row, uint64_t sector_number) const;

  uint32_t columns_;
  mutable std::vector<uint8_t> tables_;  // ISA-L only reads them, but takes nothing as const.
};

}  // namespace harc::parity
