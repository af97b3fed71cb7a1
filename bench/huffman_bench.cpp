// Each Huffman kernel beside Huff0, the coder inside zstd. "table" goes from counts to a described
// code, and "encode" includes counting and the table.
#include <benchmark/benchmark.h>

#include <memory>
#include <stdexcept>

#include "bench/harness.h"
#include "core/huffman/description.h"
#include "core/huffman/huffman.h"
#include "core/huffman/kernels/routines.h"

// libzstd.a exports these, but no installed header declares them. They are as in zstd 1.5.4 and
// later; errors come back as sizes near SIZE_MAX.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
size_t HIST_count_wksp(unsigned* counts, unsigned* max_symbol, const void* in, size_t in_size,
                       void* work, size_t work_size);
size_t HUF_buildCTable_wksp(size_t* table, const unsigned* counts, unsigned max_symbol,
                            unsigned max_bits, void* work, size_t work_size);
size_t HUF_writeCTable_wksp(void* out, size_t out_size, const size_t* table, unsigned max_symbol,
                            unsigned max_bits, void* work, size_t work_size);
size_t HUF_compress4X_repeat(void* out, size_t out_size, const void* in, size_t in_size,
                             unsigned max_symbol, unsigned max_bits, void* work, size_t work_size,
                             size_t* old_table, int* repeat, int flags);
size_t HUF_decompress4X_hufOnly_wksp(uint32_t* table, void* out, size_t out_size, const void* in,
                                     size_t in_size, void* work, size_t work_size, int flags);
}
// NOLINTEND(readability-identifier-naming)

namespace harc::bench {
namespace {

using huffman::Counts;

class Huff0 {
 public:
  Counts count(ByteView block) {
    Counts counts;
    unsigned max_symbol = 255;
    HIST_count_wksp(counts.data(), &max_symbol, block.data(), block.size(), &work_, sizeof work_);
    return counts;
  }

  void make_table(const Counts& counts) {
    unsigned max_symbol = 255;
    while (counts[max_symbol] == 0) --max_symbol;
    const size_t bits = HUF_buildCTable_wksp(words_.data(), counts.data(), max_symbol,
                                             huffman::kMaxCodeBits, &work_, sizeof work_);
    std::array<uint8_t, 256> out;
    HUF_writeCTable_wksp(out.data(), out.size(), words_.data(), max_symbol,
                         static_cast<unsigned>(bits), &work_, sizeof work_);
  }

  // As in zstd, the size tells a stored block (all of it) and a run (1) from a coded one.
  size_t encode(ByteView block, uint8_t* out) {
    int repeat = 0;
    const size_t size = HUF_compress4X_repeat(out, 2 * block.size() + 1024, block.data(),
                                              block.size(), 255, huffman::kMaxCodeBits, &work_,
                                              sizeof work_, words_.data(), &repeat, flags_);
    if (size != 0 && size < block.size()) return size;
    std::memcpy(out, block.data(), block.size());
    return block.size();
  }

  bool decode(ByteView in, MutableBytes out) {
    if (in.size() == out.size()) {
      std::memcpy(out.data(), in.data(), in.size());
    } else if (in.size() == 1) {
      std::memset(out.data(), in[0], out.size());
    } else {
      lookup_[0] = kLookupBits * 0x01000001;  // the table's header gives its capacity
      return HUF_decompress4X_hufOnly_wksp(lookup_.data(), out.data(), out.size(), in.data(),
                                           in.size(), &work_, sizeof work_, flags_) == out.size();
    }
    return true;
  }

 private:
  static constexpr uint32_t kLookupBits = 12;

  int flags_ = cpu_supports(Kernel::avx2) ? 1 : 0;  // 1 lets it use BMI2, as zstd would
  std::array<uint64_t, 2048> work_{};
  std::array<size_t, 258> words_{};
  std::array<uint32_t, 1 + (1 << kLookupBits)> lookup_{};
};

void make_table(const huffman::Routines& routines, const Counts& counts) {
  const huffman::LengthSets sets = routines.group_by_length(routines.optimal_lengths(counts));
  std::array<uint8_t, kSlackBytes> description;
  huffman::BitWriter out(description.data());
  huffman::write_description(routines, sets, routines.sort_symbols(sets), out);
}

template <typename Count, typename MakeTable>
void add_steps(const Blocks& blocks, std::string_view name, Count count, MakeTable table) {
  std::vector<Counts> all_counts;
  for (const ByteView block : blocks) {
    const Counts counts = count(block);
    if (counts != huffman::count_bytes(Kernel::portable, block)) {
      throw std::runtime_error(std::string(name) + " miscounted");
    }
    if (counts[block[0]] != block.size()) all_counts.push_back(counts);  // a run needs no table
  }
  add_contender(group_name("huffman", "count", blocks), name, blocks, [=] {
    for (const ByteView block : blocks) benchmark::DoNotOptimize(count(block));
  });
  add_contender(group_name("huffman", "table", blocks), name, blocks, [=] {
    for (const Counts& counts : all_counts) table(counts);
  });
}

void add_huff0(const Blocks& blocks) {
  const auto coder = std::make_shared<Huff0>();
  add_steps(
      blocks, "huff0", [=](ByteView block) { return coder->count(block); },
      [=](const Counts& counts) { coder->make_table(counts); });
  add_codec("huffman", blocks,
            {"huff0", [=](ByteView block, uint8_t* out) { return coder->encode(block, out); },
             [=](ByteView in, MutableBytes out) { return coder->decode(in, out); }});
}

void add_kernel(const Blocks& blocks, Kernel kernel) {
  const std::string name(kernel_name(kernel));
  add_steps(
      blocks, name, [=](ByteView block) { return huffman::count_bytes(kernel, block); },
      [=](const Counts& counts) { make_table(huffman::routines_for(kernel), counts); });
  const auto encoder = std::make_shared<huffman::Encoder>(kernel);
  const auto decoder = std::make_shared<huffman::Decoder>(kernel);
  add_codec("huffman", blocks,
            {name, [=](ByteView block, uint8_t* out) { return encoder->encode(block, out); },
             [=](ByteView in, MutableBytes out) { return decoder->decode(in, out) == in.size(); }});
}

const Suite suite([](ByteView input) {
  for (const size_t kibibytes : {1, 4, 128}) {
    const Blocks blocks = cut_into_blocks(input, kibibytes << 10);
    add_huff0(blocks);
    for (const Kernel kernel : supported_kernels()) add_kernel(blocks, kernel);
  }
});

}  // namespace
}  // namespace harc::bench
