// Decides where sections end and which form each takes. Pieces are counted one by one and join the
// section before them while a code of their own would not pay.
#include <algorithm>
#include <cassert>

#include "core/huffman/description.h"
#include "core/huffman/huffman.h"
#include "core/huffman/kernels/routines.h"
#include "core/huffman/sampling.h"

namespace harc::huffman {
namespace {

// Stored bytes decode far faster, so a code must save one part in this many.
constexpr size_t kMinSavingShare = 128;

// A new section must save this many times the estimate of its description. The estimate is low,
// and building and reading a code also take time.
constexpr size_t kNewSectionFactor = 2;

// That saving covers the padding of whole pieces, so only the padding of a last, short piece can
// take a section past its bound before it is replaced by a stored one.
static_assert(kMaxNodes <= kPieceBytes / kMinSavingShare);
static_assert(kMaxNodes + kVectorBytes + 8 <= kSlackBytes);
static_assert(kMaxBlockBytes <= kPieceBytes << kPieceCountBits);

size_t most_bits_worth_coding(size_t size) {
  return 8 * (size - size / kMinSavingShare);
}

// Bytes that may become a section, and what is known about them.
struct Section {
  Section(const Routines& routines, ByteView piece)
      : bytes(piece),
        counts(routines.count(piece)),
        estimate(routines.sum_counts(counts), piece.size()),
        noise(estimate.word_bits >= most_bits_worth_coding(piece.size())) {}

  void extend(ByteView piece) { bytes = {bytes.data(), bytes.size() + piece.size()}; }

  ByteView bytes;
  Counts counts;
  Estimate estimate;
  bool noise;  // no code can pay; the counts then cover the first piece only
};

bool looks_like_noise(Kernel kernel, ByteView piece) {
  return 8 * estimate_entropy_bytes(kernel, piece) >= most_bits_worth_coding(piece.size());
}

// Adds `next` to `section`, unless they are better off apart.
bool absorb(const Routines& routines, Section& section, const Section& next) {
  if (section.noise || next.noise) return false;
  Counts counts;
  for (size_t i = 0; i < kSymbolCount; ++i) counts[i] = section.counts[i] + next.counts[i];
  const Estimate together(routines.sum_counts(counts), section.bytes.size() + next.bytes.size());
  const size_t apart = section.estimate.word_bits + next.estimate.word_bits +
                       kNewSectionFactor * next.estimate.description_bits;
  if (together.word_bits > apart) return false;
  section.extend(next.bytes);
  section.counts = counts;
  section.estimate = together;
  return true;
}

// Each function that writes a form returns the end of the section.
class SectionWriter {
 public:
  SectionWriter(const Routines& routines, BitmapScratch& scratch, const Section& section,
                size_t remaining, uint8_t* out)
      : routines_(routines),
        scratch_(scratch),
        section_(section),
        in_(section.bytes),
        remaining_(remaining),
        out_(out) {}

  uint8_t* write_cheapest(std::span<const Preset> presets) {
    if (section_.noise) return write_stored();
    if (section_.counts[in_[0]] == in_.size()) return write_run();
    const size_t most_bits = most_bits_worth_coding(in_.size());
    const PresetChoice preset =
        presets.empty() ? PresetChoice{} : routines_.choose_preset(section_.counts, presets);
    const size_t best_bits = std::min(most_bits, kPresetBits + preset.bits);
    uint8_t* end = section_.estimate.total_bits() < best_bits ? try_own_code(best_bits) : nullptr;
    if (end == nullptr && best_bits < most_bits) {
      end = write_preset(presets[preset.index], preset.index);
    }
    // Padding and lane sizes can use up a small saving.
    return end != nullptr && end <= out_ + in_.size() ? end : write_stored();
  }

 private:
  BitWriter start(Form form) {
    BitWriter out(out_);
    if (remaining_ > kPieceBytes) out.put((in_.size() - 1) / kPieceBytes, kPieceCountBits);
    out.put(static_cast<uint64_t>(form), kFormBits);
    return out;
  }

  uint8_t* write_stored() { return std::ranges::copy(in_, start(Form::stored).end()).out; }

  uint8_t* write_run() {
    uint8_t* byte = start(Form::run).end();
    *byte = in_[0];
    return byte + 1;
  }

  uint8_t* write_preset(const Preset& preset, size_t index) {
    BitWriter out = start(Form::preset);
    out.put(index, kPresetBits);
    return uses_bitmaps() ? write_words(preset.tree(), out) : write_words(preset.words(), out);
  }

  // Returns null if the description and the words take `bits_to_beat` or more.
  uint8_t* try_own_code(size_t bits_to_beat) {
    const CodeLengths lengths = routines_.optimal_lengths(section_.counts);
    const LengthSets sets = routines_.group_by_length(lengths);
    const Code code = routines_.sort_symbols(sets);
    BitWriter out = start(Form::own_code);
    const size_t header_bits = out.position();
    write_description(routines_, sets, code, out);
    const size_t word_bits = routines_.coded_bits(section_.counts, lengths);
    if (out.position() - header_bits + word_bits >= bits_to_beat) return nullptr;
    return uses_bitmaps() ? write_words(Tree(code), out)
                          : write_words(WordTable(code, lengths), out);
  }

  bool uses_bitmaps() const { return in_.size() >= kMinBitmapSectionBytes; }

  uint8_t* write_words(const Tree& tree, const BitWriter& out) {
    return write_bitmaps(routines_, tree, in_, out.end(), scratch_);
  }

  uint8_t* write_words(const WordTable& table, BitWriter& out) {
    routines_.write_lanes(table, in_, out);
    return out.end();
  }

  const Routines& routines_;
  BitmapScratch& scratch_;
  const Section& section_;
  ByteView in_;
  size_t remaining_;  // of the stream's original bytes, with this section's
  uint8_t* out_;
};

}  // namespace

Encoder::Encoder(Kernel kernel)
    : kernel_(kernel), scratch_(std::make_unique_for_overwrite<BitmapScratch>()) {}

size_t Encoder::encode(ByteView in, uint8_t* out, std::span<const Preset> presets) {
  assert(in.size() <= kMaxBlockBytes && presets.size() <= kMaxPresets);
  if (in.empty()) return 0;
  const Routines& routines = routines_for(kernel_);
  const auto piece_at = [&](size_t start) {
    return in.subspan(start, std::min(kPieceBytes, in.size() - start));
  };
  uint8_t* end = out;
  const auto write = [&](const Section& section) {
    const auto remaining = static_cast<size_t>(in.data() + in.size() - section.bytes.data());
    end = SectionWriter(routines, *scratch_, section, remaining, end).write_cheapest(presets);
  };

  Section section(routines, piece_at(0));
  for (size_t start = kPieceBytes; start < in.size(); start += kPieceBytes) {
    const ByteView piece = piece_at(start);
    // Noise tends to go on, and a sample confirms that far more cheaply than a count.
    if (section.noise && looks_like_noise(kernel_, piece)) {
      section.extend(piece);
    } else if (const Section next(routines, piece); !absorb(routines, section, next)) {
      write(section);
      section = next;
    }
  }
  write(section);
  return static_cast<size_t>(end - out);
}

}  // namespace harc::huffman
