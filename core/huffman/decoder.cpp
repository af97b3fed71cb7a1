// Reads a stream section by section. Only a complete code is accepted, so any bits decode to some
// symbols, and all that is left to check is that the input lasts.
#include <algorithm>

#include "core/huffman/description.h"
#include "core/huffman/huffman.h"
#include "core/huffman/kernels/routines.h"

namespace harc::huffman {

Decoder::Decoder(Kernel kernel)
    : routines_(&routines_for(kernel)), scratch_(std::make_unique_for_overwrite<BitmapScratch>()) {}

std::optional<size_t> Decoder::decode(ByteView in, MutableBytes out,
                                      std::span<const Preset> presets) {
  size_t consumed = 0;
  while (!out.empty()) {
    if (consumed == in.size()) return std::nullopt;
    BitReader reader(in.subspan(consumed));
    const size_t further_pieces = out.size() > kPieceBytes ? reader.get(kPieceCountBits) : 0;
    if (further_pieces * kPieceBytes >= out.size()) return std::nullopt;
    const size_t size = std::min(out.size(), (further_pieces + 1) * kPieceBytes);
    if (!read_section(reader, out.first(size), presets)) return std::nullopt;
    consumed += bytes_for_bits(reader.position);
    out = out.subspan(size);
  }
  return consumed;
}

bool Decoder::read_section(BitReader& in, MutableBytes out, std::span<const Preset> presets) {
  const bool bitmaps = out.size() >= kMinBitmapSectionBytes;
  switch (static_cast<Form>(in.get(kFormBits))) {
    case Form::stored: {
      const uint8_t* bytes = in.take_bytes(out.size());
      if (bytes != nullptr) std::memcpy(out.data(), bytes, out.size());
      return bytes != nullptr;
    }
    case Form::run: {
      const uint8_t* byte = in.take_bytes(1);
      if (byte != nullptr) std::memset(out.data(), *byte, out.size());
      return byte != nullptr;
    }
    case Form::own_code: {
      Code code;
      if (!read_description(*routines_, in, code)) return false;
      return bitmaps ? read_bitmaps(*routines_, Tree(code), in, out, *scratch_)
                     : routines_->read_lanes(routines_->make_lookup_table(code), in, out);
    }
    case Form::preset: {
      const size_t index = in.get(kPresetBits);
      if (index >= presets.size()) return false;
      return bitmaps ? read_bitmaps(*routines_, presets[index].tree(), in, out, *scratch_)
                     : routines_->read_lanes(presets[index].lookup(), in, out);
    }
  }
  return false;
}

}  // namespace harc::huffman
