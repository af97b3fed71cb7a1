#include "core/parity/code.h"

#include <isa-l/erasure_code.h>

#include <cstring>

#include "core/base/shared_library.h"

namespace harc::parity {
namespace {

constexpr size_t kTableBytes = 32;  // For each coefficient.
constexpr size_t kMaxRows = 128;

struct IsaL {
  IsaL() {
    const SharedLibrary library("libisal.so.2", "ISA-L, which parity needs (Debian's libisal2)");
    library.look_up("ec_init_tables", init_tables);
    library.look_up("ec_encode_data", encode);
    library.look_up("ec_encode_data_update", update);
    library.look_up("gf_inv", inverse);
    library.look_up("gf_invert_matrix", invert_matrix);
  }

  decltype(&ec_init_tables) init_tables = nullptr;
  decltype(&ec_encode_data) encode = nullptr;
  decltype(&ec_encode_data_update) update = nullptr;
  decltype(&gf_inv) inverse = nullptr;
  decltype(&gf_invert_matrix) invert_matrix = nullptr;
};

const IsaL& isa_l() {
  static const IsaL functions;
  return functions;
}

}  // namespace

void Words::grow_to(size_t words) {
  if (words <= size()) return;
  const size_t added = (words - size()) * rows_ * kStride;
  std::memset(bytes_.extend(added), 0, added);
}

void add_sector(uint8_t* sum, const uint8_t* term) {
  for (size_t i = 0; i < kSectorBytes; ++i) sum[i] ^= term[i];
}

Code::Code(const Shape& shape)
    : columns_(shape.columns), tables_(kTableBytes * shape.rows * shape.columns) {
  std::vector<uint8_t> matrix;
  for (uint32_t row = 0; row < shape.rows; ++row) {
    for (uint32_t column = 0; column < columns_; ++column)
      matrix.push_back(coefficient(row, column));
  }
  isa_l().init_tables(static_cast<int>(columns_), static_cast<int>(shape.rows), matrix.data(),
                      tables_.data());
}

uint8_t Code::coefficient(uint32_t row, uint64_t sector_number) const {
  return isa_l().inverse(static_cast<uint8_t>((columns_ + row) ^ (sector_number % columns_)));
}

void Code::add(const uint8_t* sector, uint64_t number, Words& words, size_t word) const {
  std::array<uint8_t*, kMaxRows> rows{};
  for (size_t row = 0; row < words.rows(); ++row) rows[row] = words.sector(word, row);
  isa_l().update(kSectorBytes, static_cast<int>(columns_), static_cast<int>(words.rows()),
                 static_cast<int>(number % columns_), tables_.data(), const_cast<uint8_t*>(sector),
                 rows.data());
}

bool Code::solve(Words& words, size_t word, std::span<const uint32_t> rows,
                 std::span<const uint64_t> lost, uint8_t* into) const {
  std::vector<uint8_t> matrix;
  std::vector<uint8_t*> sources;
  std::vector<uint8_t*> results;
  for (size_t i = 0; i < lost.size(); ++i) {
    for (const uint64_t number : lost) matrix.push_back(coefficient(rows[i], number));
    sources.push_back(words.sector(word, rows[i]));
    results.push_back(into + i * kSectorBytes);
  }
  const auto count = static_cast<int>(lost.size());
  std::vector<uint8_t> inverse(matrix.size());
  if (isa_l().invert_matrix(matrix.data(), inverse.data(), count) != 0) return false;

  std::vector<uint8_t> tables(kTableBytes * inverse.size());
  isa_l().init_tables(count, count, inverse.data(), tables.data());
  isa_l().encode(kSectorBytes, count, count, tables.data(), sources.data(), results.data());
  return true;
}

}  // namespace harc::parity
