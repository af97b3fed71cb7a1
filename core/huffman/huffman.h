// The order-0 coder: bytes in, a self-delimiting stream out (docs/format-huffman.md).
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "core/base/bytes.h"
#include "core/base/kernel.h"
#include "core/huffman/bitmaps.h"
#include "core/huffman/code_lengths.h"
#include "core/huffman/lanes.h"

namespace harc::huffman {

// The most presets that one call can choose from.
inline constexpr size_t kMaxPresets = size_t{1} << kPresetBits;

// A code that both sides know, so that a stream names it instead of describing it.
// Immutable, and safe to share between threads.
class Preset {
 public:
  // `lengths` must be a complete code, as optimal_code_lengths returns for two or more symbols;
  // anything else throws std::invalid_argument. The encoder passes over a preset that lacks a word
  // for one of its bytes.
  explicit Preset(const CodeLengths& lengths);

  const CodeLengths& lengths() const { return words_.lengths; }
  const WordTable& words() const { return words_; }
  const LookupTable& lookup() const { return lookup_; }
  const Tree& tree() const { return tree_; }

 private:
  Preset(const CodeLengths& lengths, const Code& code);

  WordTable words_;
  LookupTable lookup_;
  Tree tree_;
};

// The most that Encoder::encode returns for `size` bytes.
constexpr size_t encode_bound(size_t size) {
  return size + 1 + size / kPieceBytes;
}

// Owns its scratch memory: use one per thread.
class Encoder {
 public:
  explicit Encoder(Kernel kernel);

  // Writes the cheapest stream for `in` (at most kMaxBlockBytes) and returns its size. May read
  // kSlackBytes past `in`, and write kSlackBytes past out + encode_bound(in.size()).
  size_t encode(ByteView in, uint8_t* out, std::span<const Preset> presets = {});

 private:
  Kernel kernel_;
  std::unique_ptr<BitmapScratch> scratch_;
};

// Owns its scratch memory: use one per thread.
class Decoder {
 public:
  explicit Decoder(Kernel kernel);

  // Fills `out`, which has the original size, from the stream at the start of `in`. Returns the
  // size of that stream, or nothing if it is invalid. `presets` are those that the encoder had.
  // May read kSlackBytes past `in` and write kSlackBytes past `out`.
  std::optional<size_t> decode(ByteView in, MutableBytes out, std::span<const Preset> presets = {});

 private:
  bool read_section(BitReader& in, MutableBytes out, std::span<const Preset> presets);

  const Routines* routines_;
  std::unique_ptr<BitmapScratch> scratch_;
};

}  // namespace harc::huffman
