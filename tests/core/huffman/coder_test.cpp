// The encoder's choices, round trips, and the decoder on damaged streams.
#include "tests/core/huffman/fixture.h"

namespace harc::huffman {
namespace {

// A code that fits `bytes` and has words for nothing else.
Preset preset_for(const Bytes& bytes) {
  const Bytes padded = with_slack(bytes, 0);
  return Preset(optimal_code_lengths(count_bytes(Kernel::portable, {padded.data(), bytes.size()})));
}

class HuffmanCoder : public KernelTest {
 protected:
  // Also checks that neither the kernel nor the slack changes the stream. Returns its size.
  static size_t round_trip(const Bytes& bytes, std::span<const Preset> presets = {}) {
    const Bytes stream = encode_with(GetParam(), bytes, presets, 0xff);
    EXPECT_TRUE(stream == encode_with(Kernel::portable, bytes, presets, 0)) << bytes.size();
    EXPECT_TRUE(decode_with(GetParam(), stream, bytes.size(), presets) ==
                (Decoded{bytes, stream.size()}))
        << bytes.size();
    return stream.size();
  }

  // Sizes on both sides of each change of layout.
  static constexpr std::array<size_t, 12> kSizes{2,    20,   127,  128,   511,   515,
                                                 2047, 2048, 5001, 32768, 32769, 70000};
};

INSTANTIATE_TEST_SUITE_P(, HuffmanCoder, testing::ValuesIn(kAllKernels), name_after_kernel);

TEST_P(HuffmanCoder, EmptyInputTakesNoBytes) {
  EXPECT_EQ(round_trip({}), 0);
}

TEST_P(HuffmanCoder, OneRepeatedByteTakesTwo) {
  for (const size_t size : {size_t{1}, size_t{100}, kPieceBytes + 1, kMaxBlockBytes}) {
    EXPECT_EQ(round_trip(Bytes(size, 'x')), 2) << size;
  }
}

TEST_P(HuffmanCoder, IncompressibleInputGrowsByOneByte) {
  for (const size_t size : {size_t{3}, size_t{300}, size_t{5000}, kMaxBlockBytes}) {
    EXPECT_EQ(round_trip(sample(size, 256, 0)), size + 1);
  }
}

TEST_P(HuffmanCoder, CodesAll256Values) {
  Bytes bytes = sample(20000, 256, 2);
  for (size_t value = 0; value < 256; ++value) bytes[value * 7] = static_cast<uint8_t>(value);
  EXPECT_LT(round_trip(bytes), bytes.size() * 7 / 8);
}

TEST_P(HuffmanCoder, CodesFibonacciCounts) {
  Bytes bytes;
  for (size_t symbol = 0, count = 1, next = 1; symbol < 24; ++symbol) {
    bytes.insert(bytes.end(), count, static_cast<uint8_t>(symbol));
    count = std::exchange(next, count + next);
    for (uint8_t& byte : bytes) std::swap(byte, bytes[below(bytes.size())]);
    // Such counts have an entropy of 2.5 bits.
    EXPECT_LT(round_trip(bytes), 20 + bytes.size() * 27 / 80);
  }
}

TEST_P(HuffmanCoder, EquallyCommonSymbolsTakeWholeBits) {
  for (size_t bits = 1; bits <= 7; ++bits) {
    const size_t size = round_trip(sample(40000, size_t{1} << bits, 0));
    EXPECT_NEAR(size, 5000 * bits + 25, 25) << bits;
  }
}

TEST_P(HuffmanCoder, RoundTripsEverySmallSize) {
  for (size_t size = 1; size < 600; ++size) round_trip(sample(size, 1 + below(60), below(3)));
  for (size_t size = 2040; size < 2120; ++size) round_trip(sample(size, 1 + below(256), below(4)));
}

TEST_P(HuffmanCoder, RoundTripsAnyShapeInEachLayout) {
  for (const size_t size : kSizes) {
    for (size_t skew = 0; skew < 8; ++skew) round_trip(sample(size, 2 + below(255), skew));
  }
}

TEST_P(HuffmanCoder, StaysWithinItsBoundWhereCodingBarelyPays) {
  for (size_t common = 0; common < 400; common += 4) {
    Bytes bytes = sample(2100, 256, 0);
    for (size_t i = 0; i < common; ++i) bytes[i] %= 8;
    EXPECT_LE(round_trip(bytes), bytes.size() + 1);
  }
}

TEST_P(HuffmanCoder, StartsANewSectionWhereTheDataChanges) {
  const Bytes noise = sample(2 * kPieceBytes, 256, 0);
  const Bytes two_bits = sample(2 * kPieceBytes, 4, 0);
  const Bytes four_bits = sample(kPieceBytes, 16, 0);
  const size_t size = round_trip(joined({noise, two_bits, Bytes(kPieceBytes), four_bits, noise}));
  const size_t ideal = 2 * noise.size() + two_bits.size() / 4 + four_bits.size() / 2;
  EXPECT_NEAR(size, ideal, 60);
}

TEST_P(HuffmanCoder, PicksThePresetThatFitsAtEverySize) {
  for (const size_t size : kSizes) {
    const Bytes bytes = joined({sample(size, 30, 1), {0, 1}});
    std::vector<Preset> presets(kMaxPresets, preset_for(sample(9000, 256, 0)));
    presets[size % kMaxPresets] = preset_for(bytes);
    EXPECT_LT(round_trip(bytes, presets), round_trip(bytes)) << size;
  }
}

TEST_P(HuffmanCoder, PassesOverAPresetThatLacksASymbol) {
  Bytes bytes = sample(100, 4, 0);
  const Preset preset = preset_for(bytes);
  while (preset.lengths()[bytes[50]] != 0) ++bytes[50];
  EXPECT_EQ(round_trip(bytes, {&preset, 1}), round_trip(bytes));
}

TEST_P(HuffmanCoder, RejectsEveryTruncation) {
  for (const size_t size : {20, 300, 700, 2500}) {
    const Bytes stream = encode_with(GetParam(), sample(size, 20, 2));
    for (size_t kept = 0; kept < stream.size(); ++kept) {
      ASSERT_FALSE(decode_with(GetParam(), ByteView(stream).first(kept), size)) << kept;
    }
  }
}

TEST_P(HuffmanCoder, DamageHasOneOutcomeWhateverTheKernelAndTheSlack) {
  size_t accepted = 0;
  size_t rejected = 0;
  for (const size_t size : kSizes) {
    const Bytes bytes = sample(size, 2 + below(255), 2);
    const std::vector presets{preset_for(sample(9000, 256, 1)), preset_for(sample(900, 9, 2))};
    const Bytes intact = encode_with(GetParam(), bytes, presets);
    for (size_t trial = 0; trial < 100; ++trial) {
      Bytes stream = intact;
      const size_t reach = trial % 2 == 0 ? stream.size() : std::min<size_t>(stream.size(), 40);
      for (size_t flips = 1 + below(3); flips > 0; --flips) stream[below(reach)] ^= 1 << below(8);
      const auto outcome = decode_with(GetParam(), stream, size, presets, 0xff);
      ASSERT_TRUE(outcome == decode_with(Kernel::portable, stream, size, presets, 0))
          << size << " bytes, trial " << trial;
      ++(outcome ? accepted : rejected);
    }
  }
  EXPECT_GT(accepted, 100);
  EXPECT_GT(rejected, 100);
}

TEST(HuffmanPreset, MustBeACompleteCode) {
  EXPECT_THROW(Preset({1, 2}), std::invalid_argument);
  EXPECT_THROW(Preset({1, 1, 1}), std::invalid_argument);
  EXPECT_THROW(Preset({1, 1, 12}), std::invalid_argument);
}

}  // namespace
}  // namespace harc::huffman
