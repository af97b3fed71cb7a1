#include "core/lz/subblock_writer.h"

#include <algorithm>
#include <numeric>

#include "core/huffman/sampling.h"

namespace harc::lz {
namespace {

uint8_t* write_counts(uint8_t* to, size_t literal_count, bool raw_literals, size_t sequence_count) {
  return write_number(write_number(to, 2 * literal_count + (raw_literals ? 1 : 0)), sequence_count);
}

uint8_t* write_bytes(uint8_t* to, ByteView bytes) {
  return std::copy(bytes.begin(), bytes.end(), to);
}

}  // namespace

uint8_t* write_raw_subblock(uint8_t* to, ByteView bytes) {
  return bytes.empty() ? to : write_bytes(write_counts(to, bytes.size(), true, 0), bytes);
}

ByteView SubblockWriter::encode(ByteView bytes, Sequences& sequences) {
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
  const size_t matched_bytes = std::accumulate(sequences.match_lengths.data(),
                                               &sequences.match_lengths[sequences.count], 0U);
  if (matched_bytes > (looks_random ? bytes.size() / 1024 : 0)) {
    const ByteView tail = bytes.subspan(matched_bytes + sequences.literals.count);
    sequences.literals.append(tail);
    // If much was matched, the sample says little about the rest.
    const bool raw_literals = looks_random && sequences.literals.count >= worthwhile;
    consider(matched_.data(), write_matched(matched_.data(), sequences, raw_literals));
  }
  // Chance matches cost more than they save in digits, hex or DNA. Short of a run, which is a
  // single match, the plain form takes a bit a byte however uniform the sample was.
  const size_t plain_floor = sequences.count > 1 ? bytes.size() / 8 : 0;
  if (!looks_random && std::max(entropy - entropy / 16, plain_floor) < best_size) {
    uint8_t* to = write_counts(plain_.data(), bytes.size(), false, 0);
    consider(plain_.data(), write_stream(to, bytes, presets_.literals));
  }
  return best;
}

uint8_t* SubblockWriter::write_matched(uint8_t* to, const Sequences& sequences, bool raw_literals) {
  routines_.split_sequences(sequences, streams_, raw_);
  const ByteView literals = sequences.literals.items();
  to = write_counts(to, literals.size(), raw_literals, streams_.tokens.count);
  to = raw_literals ? write_bytes(to, literals) : write_stream(to, literals, presets_.literals);
  to = write_stream(to, streams_.tokens.items(), presets_.tokens);
  to = write_stream(to, streams_.literal_lengths.items(), presets_.literal_lengths);
  to = write_stream(to, streams_.match_lengths.items(), presets_.match_lengths);
  to = write_stream(to, streams_.distance_codes.items(), presets_.distance_codes);
  to = write_bytes(to, raw_.distance_bits.items());
  return write_bytes(to, raw_.long_lengths.items());
}

uint8_t* SubblockWriter::write_stream(uint8_t* to, ByteView bytes,
                                      std::span<const huffman::Preset> choices) {
  return bytes.empty() ? to : to + huffman_.encode(bytes, to, choices);
}

}  // namespace harc::lz
