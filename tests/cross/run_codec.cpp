// run_codec huffman|lz BLOCK_BYTES <FILE >ENCODED: codes a file block by block with the kernel that
// harc would use, and checks that it decodes. It needs little, so it builds quickly for another
// CPU.
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <string_view>
#include <vector>

#include "core/base/buffer.h"
#include "core/huffman/huffman.h"
#include "core/lz/lz.h"

// An emulator's trace shows this name before encoding, before decoding, and after it.
extern "C" [[gnu::noinline]] void next_phase() {
  asm volatile("" ::: "memory");
}

namespace harc {
namespace {

Buffer read_standard_input() {
  constexpr size_t kStep = 65536;
  Buffer input;
  while (true) {
    const size_t size = std::fread(input.extend(kStep), 1, kStep, stdin);
    input.resize(input.size() - kStep + size);
    if (size == 0) return input;
  }
}

template <typename Encoder, typename Decoder>
bool round_trip(ByteView input, size_t block_bytes) {
  Encoder encoder(default_kernel());
  Decoder decoder(default_kernel());
  const size_t blocks = (input.size() + block_bytes - 1) / block_bytes;
  const auto block_of = [&](auto all, size_t i) {
    return all.subspan(i * block_bytes, std::min(block_bytes, input.size() - i * block_bytes));
  };
  Buffer encoded(blocks *
                 std::max(huffman::encode_bound(block_bytes), lz::encode_bound(block_bytes)));
  Buffer decoded(input.size());
  std::vector<ByteView> streams(blocks);

  next_phase();
  uint8_t* end = encoded.data();
  for (size_t i = 0; i < blocks; end += streams[i++].size()) {
    const ByteView block = block_of(input, i);
    // A block that does not shrink is stored, as in an archive.
    streams[i] = {end, std::min(encoder.encode(block, end), block.size())};
    if (streams[i].size() == block.size()) std::memcpy(end, block.data(), block.size());
  }
  next_phase();
  for (size_t i = 0; i < blocks; ++i) {
    const MutableBytes block = block_of(decoded.span(), i);
    if (streams[i].size() == block.size()) {
      std::memcpy(block.data(), streams[i].data(), block.size());
    } else if (!decoder.decode(streams[i], block)) {
      return false;
    }
  }
  next_phase();

  const auto size = static_cast<size_t>(end - encoded.data());
  return std::memcmp(decoded.data(), input.data(), input.size()) == 0 &&
         std::fwrite(encoded.data(), 1, size, stdout) == size && std::fflush(stdout) == 0;
}

int run(int argc, char** argv) {
  const std::string_view codec = argc == 3 ? argv[1] : "";
  const size_t block_bytes = argc == 3 ? std::strtoul(argv[2], nullptr, 10) : 0;
  if ((codec != "huffman" && codec != "lz") || block_bytes == 0 || block_bytes > kMaxBlockBytes) {
    std::fputs("usage: run_codec huffman|lz BLOCK_BYTES <FILE >ENCODED\n", stderr);
    return 2;
  }
  const Buffer input = read_standard_input();
  if (!input.empty() &&
      (codec == "lz" ? round_trip<lz::Encoder, lz::Decoder>(input.view(), block_bytes)
                     : round_trip<huffman::Encoder, huffman::Decoder>(input.view(), block_bytes))) {
    return 0;
  }
  std::fputs("run_codec: the input is empty, or it did not come back whole\n", stderr);
  return 1;
}

}  // namespace
}  // namespace harc

int main(int argc, char** argv) try {
  return harc::run(argc, argv);
} catch (const std::exception& error) {
  std::fprintf(stderr, "run_codec: %s\n", error.what());
  return 1;
}
