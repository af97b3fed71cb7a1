#include "core/huffman/huffman.h"

#include <algorithm>

namespace harc::huffman {
namespace {

enum Form : uint8_t { kStored, kRun, kOwnCode, kFirstPreset };

// Calls visit(symbol, length, word) with each canonical word, first bit lowest.
template <typename Visit>
void for_each_word(const CodeLengths& lengths, Visit visit) {
  std::array<unsigned, 17> next{};
  for (uint8_t length : lengths) next[length + 1] += length != 0 ? 1 : 0;
  for (unsigned length = 2; length <= kMaxCodeBits; ++length) {
    next[length] = (next[length] + next[length - 1]) * 2;
  }
  for (unsigned symbol = 0; symbol < kSymbolCount; ++symbol) {
    const unsigned length = lengths[symbol];
    if (length == 0) continue;
    const unsigned code = next[length]++;
    unsigned word = 0;
    for (unsigned bit = 0; bit < length; ++bit) word |= (code >> bit & 1) << (length - 1 - bit);
    visit(symbol, length, word);
  }
}

size_t coded_bytes(const Counts& counts, const CodeLengths& lengths) {
  size_t bits = 0;
  for (size_t symbol = 0; symbol < kSymbolCount; ++symbol) {
    bits += size_t{counts[symbol]} * lengths[symbol];
  }
  return (bits + 7) / 8;
}

size_t write_lengths(const CodeLengths& lengths, uint8_t* out) {
  std::fill_n(out, 32 + 128, 0);
  size_t nibble = 64;
  for (size_t symbol = 0; symbol < kSymbolCount; ++symbol) {
    if (lengths[symbol] == 0) continue;
    out[symbol / 8] |= 1 << symbol % 8;
    out[nibble / 2] |= lengths[symbol] << nibble % 2 * 4;
    ++nibble;
  }
  return (nibble + 1) / 2;
}

size_t read_lengths(const uint8_t* in, CodeLengths& lengths) {
  size_t nibble = 64;
  for (size_t symbol = 0; symbol < kSymbolCount; ++symbol) {
    if ((in[symbol / 8] >> symbol % 8 & 1) == 0) continue;
    lengths[symbol] = std::min<uint8_t>(in[nibble / 2] >> nibble % 2 * 4 & 15, kMaxCodeBits);
    ++nibble;
  }
  return (nibble + 1) / 2;
}

}  // namespace

Preset::Preset(const CodeLengths& lengths) : lengths_(lengths) {}

Encoder::Encoder(Kernel kernel) : kernel_(kernel) {}

size_t Encoder::encode(ByteView in, uint8_t* out, std::span<const Preset> presets) {
  if (in.empty()) return 0;
  const Counts counts = count_bytes(kernel_, in);
  if (counts[in[0]] == in.size()) {
    out[0] = kRun;
    out[1] = in[0];
    return 2;
  }
  CodeLengths lengths = optimal_code_lengths(counts);
  size_t start = 1 + write_lengths(lengths, out + 1);
  size_t size = start + coded_bytes(counts, lengths);
  out[0] = kOwnCode;
  for (size_t i = 0; i < presets.size(); ++i) {
    const size_t with_preset = 1 + coded_bytes(counts, presets[i].lengths());
    if (with_preset > size) continue;
    out[0] = kFirstPreset + i;
    lengths = presets[i].lengths();
    start = 1;
    size = with_preset;
  }
  if (size > in.size()) {
    out[0] = kStored;
    std::memcpy(out + 1, in.data(), in.size());
    return in.size() + 1;
  }
  std::array<uint16_t, kSymbolCount> words{};
  for_each_word(lengths, [&](unsigned symbol, unsigned, unsigned word) { words[symbol] = word; });
  uint8_t* to = out + start;
  uint64_t pending = 0;
  unsigned bits = 0;
  for (uint8_t byte : in) {
    pending |= uint64_t{words[byte]} << bits;
    bits += lengths[byte];
    store_le(to, pending);
    to += bits / 8;
    pending >>= bits & ~7U;
    bits %= 8;
  }
  return size;
}

Decoder::Decoder(Kernel /*kernel*/) {}

std::optional<size_t> Decoder::decode(ByteView in, MutableBytes out,
                                      std::span<const Preset> presets) {
  if (out.empty()) return 0;
  if (in.size() < 2 || in[0] >= kFirstPreset + presets.size()) return std::nullopt;
  if (in[0] == kStored) {
    if (in.size() <= out.size()) return std::nullopt;
    std::memcpy(out.data(), in.data() + 1, out.size());
    return out.size() + 1;
  }
  if (in[0] == kRun) {
    std::memset(out.data(), in[1], out.size());
    return 2;
  }
  CodeLengths lengths{};
  size_t bit = 8;
  if (in[0] == kOwnCode) {
    bit += 8 * read_lengths(in.data() + 1, lengths);
  } else {
    lengths = presets[in[0] - kFirstPreset].lengths();
  }
  std::array<uint8_t, 1 << kMaxCodeBits> table{};
  for_each_word(lengths, [&](unsigned symbol, unsigned length, unsigned word) {
    for (; word < table.size(); word += 1U << length) table[word] = symbol;
  });
  for (uint8_t& byte : out) {
    byte = table[(load_le<uint32_t>(in.data() + bit / 8) >> bit % 8) % table.size()];
    bit += lengths[byte];
    if (bit > in.size() * 8) return std::nullopt;
  }
  return (bit + 7) / 8;
}

}  // namespace harc::huffman
