// The lz encoder, and with it the Huffman one: every kernel writes the same bytes, and they decode.
// The input is a recipe, since the matcher changes its ways only after KiB of one kind of data.
#include <map>
#include <random>

#include "core/lz/lz.h"
#include "tests/fuzz/fuzzing.h"

namespace harc::fuzz {
namespace {

// Enough for two sub-blocks.
constexpr size_t kMaxBytes = 300'000;

// From 0 to 1,920, with the small ones favoured.
size_t amount(uint8_t byte) {
  return size_t{byte & 15U} << (byte >> 4 & 7);
}

// Each five bytes give a number of rounds, each of which adds some random letters and then a copy.
// Half of the steps vary the copy's length and distance from round to round.
Buffer follow(ByteView recipe) {
  std::minstd_rand random(1);
  Buffer block;
  block.push_back(0);
  for (; recipe.size() >= 5; recipe = recipe.subspan(5)) {
    const auto vary = [&](size_t most) { return recipe[0] < 128 ? most : random() % (most + 1); };
    for (size_t round = amount(recipe[0]); round != 0 && block.size() < kMaxBytes; --round) {
      for (size_t i = vary(amount(recipe[1])); i != 0; --i) {
        block.push_back(static_cast<uint8_t>(random() % (recipe[2] + 1U)));
      }
      const size_t distance = 1 + vary(amount(recipe[3])) % block.size();
      const size_t length = vary(amount(recipe[4]));
      uint8_t* to = block.extend(length);
      for (size_t i = 0; i < length; ++i) to[i] = (to - distance)[i];
    }
  }
  return Buffer(block.view());
}

void check(Buffer block) {
  static std::map<Kernel, lz::Encoder> encoders;
  static lz::Decoder decoder(default_kernel());
  std::optional<Buffer> first;
  for (const Kernel kernel : kAllKernels) {
    if (!cpu_supports(kernel)) continue;
    std::memset(block.data() + block.size(), static_cast<int>(kernel), kSlackBytes);
    Buffer out(lz::encode_bound(block.size()));
    lz::Encoder& encoder = encoders.try_emplace(kernel, kernel).first->second;
    const size_t size = encoder.encode(block.view(), out.data());
    out.resize(size < block.size() ? size : 0);
    require(!first || as_text(out.view()) == as_text(first->view()), "all kernels write the same");
    first = std::move(out);
  }
  if (!first || first->empty()) return;
  Buffer restored(block.size());
  require(decoder.decode(first->view(), restored.span()), "what was written is valid");
  require(as_text(restored.view()) == as_text(block.view()), "the block comes back");
}

}  // namespace
}  // namespace harc::fuzz

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  harc::fuzz::check(harc::fuzz::follow({data, size}));
  return 0;
}
