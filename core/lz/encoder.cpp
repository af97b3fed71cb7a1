// Cuts a block into segments, and writes each in its cheapest form: matched, plain or raw.
#include <algorithm>
#include <numeric>

#include "core/huffman/huffman.h"
#include "core/huffman/sampling.h"
#include "core/lz/kernels/routines.h"
#include "core/lz/lz.h"
#include "core/lz/presets.h"

namespace harc::lz {
namespace {

// Each segment has its own Huffman tables: shorter ones follow changing data, longer ones pay for
// fewer tables.
constexpr size_t kSegmentBytes = size_t{128} << 10;
// A block's last segment takes in a remainder that is shorter than this.
constexpr size_t kMinSegmentBytes = kSegmentBytes / 4;
static_assert((kSegmentBytes + kMinSegmentBytes + kChunkBytes) / kMinMatchBytes <= kMaxSequences);

// A matched segment spends at most a token, two length bytes, a code and 17 bits on four bytes.
constexpr size_t kMaxMatchedBytes = 2 * (kSegmentBytes + kMinSegmentBytes);

// Longer keys give fewer and longer matches, which is faster. Small blocks need the short ones too.
HashShape shape_for(size_t block_bytes) {
  const auto size_bits = static_cast<unsigned>(std::bit_width(block_bytes));
  const unsigned key_bytes = block_bytes <= (16 << 10) ? 5 : block_bytes <= (256 << 10) ? 6 : 7;
  return {.table_bits = std::clamp(size_bits, 8U, kMaxTableBits), .key_bytes = key_bytes};
}

uint8_t* write_counts(uint8_t* to, size_t literal_count, bool raw_literals, size_t sequence_count) {
  return write_number(write_number(to, 2 * literal_count + (raw_literals ? 1 : 0)), sequence_count);
}

uint8_t* write_bytes(uint8_t* to, ByteView bytes) {
  return std::copy(bytes.begin(), bytes.end(), to);
}

// Writes nothing for no bytes.
uint8_t* write_raw_segment(uint8_t* to, ByteView bytes) {
  return bytes.empty() ? to : write_bytes(write_counts(to, bytes.size(), true, 0), bytes);
}

}  // namespace

class Encoder::Impl {
 public:
  explicit Impl(Kernel kernel)
      : kernel_(kernel), routines_(routines_for(kernel)), huffman_(kernel) {}

  size_t encode(ByteView block, uint8_t* out) {
    matcher_.shape = shape_for(block.size());
    matcher_.is_repetitive = false;
    std::fill_n(matcher_.table.data(), size_t{1} << matcher_.shape.table_bits, 0);

    uint8_t* to = out;
    // Raw segments wait, so that neighbours merge and a block of nothing else is never copied.
    size_t raw_begin = 0;
    for (Range segment{0, 0}; segment.end < block.size();) {
      segment = find_matches(block, segment.end);
      const ByteView encoded = encode_segment(block, segment);
      if (encoded.empty()) continue;
      to = write_raw_segment(to, block.subspan(raw_begin, segment.begin - raw_begin));
      to = write_bytes(to, encoded);
      raw_begin = segment.end;
    }
    if (raw_begin == 0) return block.size();
    return static_cast<size_t>(write_raw_segment(to, block.subspan(raw_begin)) - out);
  }

 private:
  Range find_matches(ByteView block, size_t begin) {
    const bool is_last = block.size() - begin < kSegmentBytes + kMinSegmentBytes;
    const Range planned{begin, is_last ? block.size() : begin + kSegmentBytes};
    return {begin, routines_.find_matches(matcher_, block, planned, sequences_)};
  }

  // Returns the smallest form of the segment, or nothing if that is the raw one.
  ByteView encode_segment(ByteView block, Range segment) {
    const ByteView bytes = block.subspan(segment.begin, segment.size());
    const size_t entropy = huffman::estimate_entropy_bytes(kernel_, bytes);
    // Counting costs several times as much as copying, so a gain under one percent is let go.
    const size_t worthwhile = bytes.size() - bytes.size() / 128;
    const bool looks_random = entropy >= worthwhile;

    ByteView best;
    size_t best_size = bytes.size();
    const auto consider = [&](const uint8_t* begin, const uint8_t* end) {
      if (static_cast<size_t>(end - begin) >= best_size) return;
      best = {begin, end};
      best_size = best.size();
    };
    const size_t matched_bytes = std::accumulate(sequences_.match_lengths.data(),
                                                 &sequences_.match_lengths[sequences_.count], 0U);
    if (matched_bytes > (looks_random ? bytes.size() / 1024 : 0)) {
      const ByteView tail = bytes.subspan(matched_bytes + sequences_.literals.count);
      sequences_.literals.append(tail);
      // If much was matched, the sample says little about the rest.
      const bool raw_literals = looks_random && sequences_.literals.count >= worthwhile;
      consider(matched_.data(), write_matched(matched_.data(), raw_literals));
    }
    // Chance matches cost more than they save in digits, hex or DNA. Short of a run, which is a
    // single match, the plain form takes a bit a byte however uniform the sample was.
    const size_t plain_floor = sequences_.count > 1 ? bytes.size() / 8 : 0;
    if (!looks_random && std::max(entropy - entropy / 16, plain_floor) < best_size) {
      uint8_t* to = write_counts(plain_.data(), bytes.size(), false, 0);
      consider(plain_.data(), write_stream(to, bytes, presets_.literals));
    }
    return best;
  }

  uint8_t* write_matched(uint8_t* to, bool raw_literals) {
    routines_.split_sequences(sequences_, streams_, raw_);
    const ByteView literals = sequences_.literals.items();
    to = write_counts(to, literals.size(), raw_literals, streams_.tokens.count);
    to = raw_literals ? write_bytes(to, literals) : write_stream(to, literals, presets_.literals);
    to = write_stream(to, streams_.tokens.items(), presets_.tokens);
    to = write_stream(to, streams_.literal_lengths.items(), presets_.literal_lengths);
    to = write_stream(to, streams_.match_lengths.items(), presets_.match_lengths);
    to = write_stream(to, streams_.distance_codes.items(), presets_.distance_codes);
    to = write_bytes(to, raw_.distance_bits.items());
    return write_bytes(to, raw_.long_lengths.items());
  }

  uint8_t* write_stream(uint8_t* to, ByteView bytes, std::span<const huffman::Preset> choices) {
    return bytes.empty() ? to : to + huffman_.encode(bytes, to, choices);
  }

  Kernel kernel_;
  Routines routines_;
  const Presets& presets_ = presets();
  huffman::Encoder huffman_;
  Matcher matcher_;
  Sequences sequences_;
  Streams streams_;
  RawFields raw_;
  Padded<uint8_t, kMaxMatchedBytes> matched_;
  Padded<uint8_t, huffman::encode_bound(kMaxBlockBytes) + 2 * kMaxNumberBytes> plain_;
};

Encoder::Encoder(Kernel kernel) : impl_(std::make_unique<Impl>(kernel)) {}
Encoder::Encoder(Encoder&&) noexcept = default;
Encoder& Encoder::operator=(Encoder&&) noexcept = default;
Encoder::~Encoder() = default;

size_t Encoder::encode(ByteView in, uint8_t* out) {
  return impl_->encode(in, out);
}

}  // namespace harc::lz
