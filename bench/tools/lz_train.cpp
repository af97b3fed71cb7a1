// Trains lists of Huffman presets for lz's five streams, and prints them as docs/format-lz.md does,
// with the bytes that the samples take under them and under the built-in ones.
//
//   lz_train PATH...
//
// The built-in presets are part of the format and never change. This shows what new ones would
// gain.
#include <fmt/format.h>

#include <numeric>

#include "bench/tools/tree_blocks.h"
#include "core/lz/matcher.h"
#include "core/lz/presets.h"

namespace harc::bench {
namespace {

using huffman::CodeLengths, huffman::Counts, huffman::kSymbolCount;

// Longer streams pay for a code of their own, and would only pull the presets away from the rest.
constexpr size_t kMaxSampleSymbols = 4096;
constexpr size_t kRounds = 8;

struct Stream {
  std::string_view name;
  const std::vector<huffman::Preset>& built_in;
  std::vector<Counts> samples;
};

using AllStreams = std::array<Stream, 5>;

// Runs the encoder as far as the Huffman coder, and counts what that would be given.
class Sampler {
 public:
  explicit Sampler(Kernel kernel) : kernel_(kernel), matcher_(kernel) {}

  void add(ByteView block, AllStreams& all) {
    for (matcher_.start(block); !matcher_.at_end();) {
      matcher_.next(sequences_);
      if (sequences_.count == 0) continue;
      lz::routines_for(kernel_).split_sequences(sequences_, split_, raw_);
      const std::array<ByteView, 5> symbols{
          sequences_.literals.items(), split_.tokens.items(), split_.literal_lengths.items(),
          split_.match_lengths.items(), split_.distance_codes.items()};
      for (size_t i = 0; i < all.size(); ++i) {
        if (symbols[i].empty() || symbols[i].size() > kMaxSampleSymbols) continue;
        all[i].samples.push_back(huffman::count_bytes(kernel_, symbols[i]));
      }
    }
  }

 private:
  Kernel kernel_;
  lz::Matcher matcher_;
  lz::Sequences sequences_;
  lz::Streams split_;
  lz::RawFields raw_;
};

struct Fit {
  size_t code;  // past the last one if the sample is better stored
  size_t bits;
};

Fit best_fit(const Counts& sample, std::span<const CodeLengths> codes) {
  Fit best{codes.size(), 8 * std::accumulate(sample.begin(), sample.end(), size_t{0})};
  for (size_t i = 0; i < codes.size(); ++i) {
    const size_t bits = huffman::routines_for(default_kernel()).coded_bits(sample, codes[i]);
    if (bits < best.bits) best = {i, bits};
  }
  return best;
}

size_t total_bytes(std::span<const Counts> samples, std::span<const CodeLengths> codes) {
  size_t bits = 0;
  for (const Counts& sample : samples) bits += best_fit(sample, codes).bits;
  return bits / 8;
}

// The best code for a cluster's samples together. It has a word for all that any of them holds.
class Centre {
 public:
  void add(const Counts& sample) {
    for (size_t i = 0; i < kSymbolCount; ++i) sums_[i] += sample[i];
  }

  CodeLengths code() const {
    const uint64_t divisor = 1 + std::ranges::max(sums_) / (UINT32_MAX / kSymbolCount);
    Counts counts{};
    for (size_t i = 0; i < kSymbolCount; ++i) {
      counts[i] = static_cast<uint32_t>((sums_[i] + divisor - 1) / divisor);
    }
    // A preset must be a complete code, which takes two symbols.
    for (size_t i = 0; std::ranges::count(counts, 0U) + 2 > std::ssize(counts); ++i) ++counts[i];
    return huffman::optimal_code_lengths(counts);
  }

 private:
  std::array<uint64_t, kSymbolCount> sums_{};
};

// One round of k-means, with the coded size as the distance.
void move_to_centres(std::span<const Counts> samples, std::vector<CodeLengths>& codes) {
  std::vector<Centre> centres(codes.size() + 1);
  for (const Counts& sample : samples) centres[best_fit(sample, codes).code].add(sample);
  for (size_t i = 0; i < codes.size(); ++i) codes[i] = centres[i].code();
}

// Starts a new cluster from the eighth of the samples that lose most, for each symbol, against a
// code of their own. Nothing is random, so the same files give the same presets.
CodeLengths code_for_misfits(std::span<const Counts> samples, std::span<const CodeLengths> codes) {
  std::vector<std::pair<double, size_t>> gains;
  for (size_t i = 0; i < samples.size(); ++i) {
    const std::array<CodeLengths, 1> own{huffman::optimal_code_lengths(samples[i])};
    const auto own_bits = static_cast<double>(best_fit(samples[i], own).bits);
    // Short samples fit their own code too well, so it is charged for its description.
    constexpr double kDescriptionBits = 400;
    gains.emplace_back(
        (own_bits + kDescriptionBits) / static_cast<double>(best_fit(samples[i], codes).bits), i);
  }
  std::ranges::sort(gains);
  Centre centre;
  for (size_t i = 0; i <= samples.size() / 8; ++i) centre.add(samples[gains[i].second]);
  return centre.code();
}

std::vector<CodeLengths> train(std::span<const Counts> samples, size_t count) {
  Centre all;
  for (const Counts& sample : samples) all.add(sample);
  std::vector<CodeLengths> codes{all.code()};
  while (codes.size() < count) {
    codes.push_back(code_for_misfits(samples, codes));
    for (size_t round = 0; round < kRounds; ++round) move_to_centres(samples, codes);
  }
  return codes;
}

void print_code(size_t index, const CodeLengths& code) {
  constexpr size_t kLineDigits = 64;
  std::string digits;
  for (const uint8_t length : code) digits += fmt::format("{:x}", length);
  for (size_t at = 0; at <= digits.find_last_not_of('0'); at += kLineDigits) {
    fmt::print("{:<3}{}\n", at == 0 ? std::to_string(index) : "", digits.substr(at, kLineDigits));
  }
}

void report(const Stream& stream) {
  if (stream.samples.empty()) {
    throw std::runtime_error(fmt::format("the files give no samples of {}", stream.name));
  }
  std::vector<CodeLengths> built_in;
  built_in.reserve(stream.built_in.size());
  for (const huffman::Preset& preset : stream.built_in) built_in.push_back(preset.lengths());
  const std::vector<CodeLengths> trained = train(stream.samples, built_in.size());
  fmt::print("{}: {} samples take {} bytes with the built-in presets, and {} with these\n",
             stream.name, stream.samples.size(), total_bytes(stream.samples, built_in),
             total_bytes(stream.samples, trained));
  for (size_t i = 0; i < trained.size(); ++i) print_code(i, trained[i]);
}

void run(std::span<char*> roots) {
  const lz::Presets& presets = lz::presets();
  AllStreams all{{{"literals", presets.literals},
                  {"tokens", presets.tokens},
                  {"literal lengths", presets.literal_lengths},
                  {"match lengths", presets.match_lengths},
                  {"distance codes", presets.distance_codes}}};
  const auto sampler = std::make_unique<Sampler>(default_kernel());
  for (const char* root : roots) {
    for_each_block(root, false, [&](ByteView block) { sampler->add(block, all); });
  }
  for (const Stream& stream : all) report(stream);
}

}  // namespace
}  // namespace harc::bench

int main(int argc, char** argv) {
  if (argc < 2) {
    std::fputs("usage: lz_train PATH...\n", stderr);
    return 2;
  }
  try {
    harc::bench::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "lz_train: %s\n", error.what());
    return 1;
  }
  return 0;
}
