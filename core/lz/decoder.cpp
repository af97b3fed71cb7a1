// Reads a block's sub-blocks: checks their counts, decodes their streams, and has a kernel join
// them.
#include "core/huffman/huffman.h"
#include "core/lz/kernels/routines.h"
#include "core/lz/lz.h"
#include "core/lz/presets.h"

namespace harc::lz {

class Decoder::Impl {
 public:
  explicit Impl(Kernel kernel) : routines_(routines_for(kernel)), huffman_(kernel) {}

  bool decode(ByteView in, MutableBytes out) {
    if (out.size() > kMaxBlockBytes) return false;
    Progress progress{.in = in, .out = out, .written = 0};
    while (progress.written < out.size()) {
      const size_t before = progress.written;
      if (!read_subblock(progress)) return false;
      // Sub-blocks that gave next to nothing could keep the decoder busy for very long.
      const size_t least = std::max<size_t>(1, kMinMatchBytes * streams_.tokens.count);
      if (progress.written - before < least) return false;
    }
    return progress.in.empty();
  }

 private:
  bool read_subblock(Progress& progress) {
    ByteView& in = progress.in;
    const std::optional<size_t> literal_field = read_number(in);
    const std::optional<size_t> sequence_count = read_number(in);
    if (!literal_field || !sequence_count) return false;
    const size_t literal_count = *literal_field / 2;
    const MutableBytes room = progress.out.subspan(progress.written);
    if (literal_count > room.size() || *sequence_count > kMaxSequences) return false;

    streams_.tokens.count = *sequence_count;
    const bool is_plain = *sequence_count == 0;
    const MutableBytes decoded{is_plain ? room.data() : literals_.data(), literal_count};
    ByteView literals = decoded;
    if (*literal_field % 2 != 0) {
      if (literal_count > in.size()) return false;
      literals = in.first(literal_count);
      in = in.subspan(literal_count);
      if (is_plain) std::memcpy(decoded.data(), literals.data(), literal_count);
    } else if (!read_stream(in, decoded, presets_.literals)) {
      return false;
    }
    if (is_plain) {
      progress.written += literal_count;
      return true;
    }
    return read_sequences(in) && routines_.join_streams(streams_, literals, lengths_, progress);
  }

  bool read_sequences(ByteView& in) {
    if (!read_stream(in, streams_.tokens.items(), presets_.tokens)) return false;
    routines_.count_escapes(streams_);
    return read_stream(in, streams_.literal_lengths.items(), presets_.literal_lengths) &&
           read_stream(in, streams_.match_lengths.items(), presets_.match_lengths) &&
           read_stream(in, streams_.distance_codes.items(), presets_.distance_codes);
  }

  bool read_stream(ByteView& in, MutableBytes out, std::span<const huffman::Preset> choices) {
    if (out.empty()) return true;
    const std::optional<size_t> size = huffman_.decode(in, out, choices);
    if (size) in = in.subspan(*size);
    return size.has_value();
  }

  Routines routines_;
  const Presets& presets_ = presets();
  huffman::Decoder huffman_;
  Streams streams_;
  Lengths lengths_;
  Padded<uint8_t, kMaxBlockBytes> literals_;
};

Decoder::Decoder(Kernel kernel) : impl_(std::make_unique<Impl>(kernel)) {}
Decoder::Decoder(Decoder&&) noexcept = default;
Decoder& Decoder::operator=(Decoder&&) noexcept = default;
Decoder::~Decoder() = default;

bool Decoder::decode(ByteView in, MutableBytes out) {
  return impl_->decode(in, out);
}

}  // namespace harc::lz
