// Totals the payload of the lz codec beside that of libzstd level 1 on the same blocks of a tree,
// and checks that every lz block decodes to its original.
//
//   lz_payload [--solid] PATH...
//
// Each file is cut into blocks of its own; with --solid, files fill blocks together in path order.
#include <fmt/format.h>
#include <zstd.h>

#include <algorithm>
#include <filesystem>
#include <stdexcept>

#include "bench/tools/tree_blocks.h"
#include "core/lz/lz.h"

namespace harc {
namespace {

namespace fs = std::filesystem;

class Totals {
 public:
  // A block that would grow counts as stored, for both codecs.
  void add(ByteView block) {
    const size_t lz_size = encoder_.encode(block, encoded_.data());
    if (lz_size < block.size()) verify(encoded_.view().first(lz_size), block);
    const size_t zstd_size = ZSTD_compressCCtx(zstd_.get(), encoded_.data(), encoded_.size(),
                                               block.data(), block.size(), 1);
    if (ZSTD_isError(zstd_size) != 0) throw std::runtime_error(ZSTD_getErrorName(zstd_size));
    original_bytes_ += block.size();
    lz_bytes_ += std::min(lz_size, block.size());
    zstd_bytes_ += std::min(zstd_size, block.size());
  }

  void print(const fs::path& root) const {
    const double percent = zstd_bytes_ == 0 ? 100 : 100.0 * lz_bytes_ / zstd_bytes_;
    fmt::print("{:>14} {:>14} {:>14} {:>7.1f}%  {}\n", original_bytes_, zstd_bytes_, lz_bytes_,
               percent, root.string());
  }

 private:
  void verify(ByteView encoded, ByteView block) {
    decoded_.resize(block.size());
    if (!decoder_.decode(encoded, decoded_.span()) || as_text(decoded_.view()) != as_text(block)) {
      throw std::runtime_error("an lz block does not decode to its original");
    }
  }

  lz::Encoder encoder_{default_kernel()};
  lz::Decoder decoder_{default_kernel()};
  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> zstd_{ZSTD_createCCtx(), ZSTD_freeCCtx};
  Buffer encoded_{ZSTD_compressBound(kMaxBlockBytes)};
  Buffer decoded_;
  uint64_t original_bytes_ = 0;
  uint64_t lz_bytes_ = 0;
  uint64_t zstd_bytes_ = 0;
};

void measure(const fs::path& root, bool solid) {
  Totals totals;
  bench::for_each_block(root, solid, [&](ByteView block) { totals.add(block); });
  totals.print(root);
}

}  // namespace
}  // namespace harc

int main(int argc, char** argv) {
  const bool solid = argc > 1 && std::string_view(argv[1]) == "--solid";
  const int first_path = solid ? 2 : 1;
  if (first_path >= argc) {
    std::fputs("usage: lz_payload [--solid] PATH...\n", stderr);
    return 2;
  }
  try {
    fmt::print("{:>14} {:>14} {:>14} {:>8}\n", "original", "zstd 1", "lz", "lz/zstd");
    for (int i = first_path; i < argc; ++i) harc::measure(argv[i], solid);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "lz_payload: %s\n", error.what());
    return 1;
  }
  return 0;
}
