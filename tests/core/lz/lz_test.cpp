// The lz encoder against its decoder, on every kernel.
#include <gtest/gtest.h>

#include "core/huffman/huffman.h"
#include "core/lz/lz.h"
#include "tests/core/lz/samples.h"

namespace harc::lz {
namespace {

class LzTest : public KernelTest {
 protected:
  // Checks the round trip, and returns the size that the container would store.
  size_t stored_size(const std::string& original) {
    const std::optional<std::string> block = encode(GetParam(), original);
    if (!block) return original.size();
    EXPECT_TRUE(decode(GetParam(), *block, original.size()) == original)
        << original.size() << " bytes";
    return block->size();
  }

  Samples samples_{1};
};

TEST_P(LzTest, RoundTripsEverySmallSize) {
  const std::string text = samples_.words(300);
  Encoder encoder(GetParam());
  Decoder decoder(GetParam());
  size_t coded = 0;
  for (size_t size = 0; size <= text.size(); ++size) {
    for (const std::string& original : {text.substr(0, size), std::string(size, '\0')}) {
      const std::optional<std::string> block = encode(encoder, original);
      if (!block) continue;
      ASSERT_EQ(decode(decoder, *block, size), original);
      ++coded;
    }
  }
  EXPECT_GT(coded, 500U);
}

TEST_P(LzTest, RoundTripsSizesAroundStripsAndSubblocks) {
  const std::string text = samples_.words(170'000);
  for (const size_t edge : {1040, 2064, 16384, 163840}) {
    for (size_t size = edge - 2; size <= edge + 1; ++size) {
      EXPECT_LT(stored_size(text.substr(0, size)), size * 3 / 4);
    }
  }
}

TEST_P(LzTest, WritesThePortableKernelsBytesAndReadsThemBack) {
  for (uint32_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const std::string original =
        Samples(seed).mixture(seed == 0 ? kMaxBlockBytes : (size_t{37} << seed % 13) + seed);
    ASSERT_TRUE(encode(GetParam(), original) == encode(Kernel::portable, original));
    stored_size(original);
  }
}

TEST_P(LzTest, BytesDependOnNeitherEarlierBlocksNorSlack) {
  Encoder used(GetParam());
  for (uint32_t seed = 0; seed < 150; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    // The slack goes on as the block did, which is what would tempt a match to run into it.
    const size_t size = seed % 50 == 0 ? 200'000 : 3000 - 19 * seed;
    const std::string whole = seed % 2 == 0 ? Samples(seed).mixture(size + kSlackBytes)
                                            : Samples(seed).records(size + kSlackBytes);
    const std::string original = whole.substr(0, size);
    ASSERT_TRUE(encode(used, original, whole.substr(size)) == encode(GetParam(), original));
  }
}

TEST_P(LzTest, TheHighLevelRoundTripsWithBytesThatDependOnTheBlockAlone) {
  Encoder used(GetParam(), kHighLevel);
  for (uint32_t seed = 0; seed < 120; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const size_t size = seed == 0 ? kMaxBlockBytes : (size_t{9} << seed % 15) + seed;
    const std::string whole =
        seed % 3 == 0   ? Samples(seed).mixture(size + kSlackBytes)
        : seed % 3 == 1 ? Samples(seed).records(size + kSlackBytes)
                        : repeated(Samples(seed).noise(seed % 17 + 1), size + kSlackBytes);
    const std::string original = whole.substr(0, size);
    Encoder fresh(Kernel::portable, kHighLevel);
    const std::optional<std::string> block = encode(used, original, whole.substr(size));
    ASSERT_TRUE(block == encode(fresh, original));
    ASSERT_TRUE(!block || decode(GetParam(), *block, size) == original);
  }
}

TEST_P(LzTest, TheHighLevelLooksPastTheNearestMatch) {
  std::vector<std::string> lines(200);
  for (std::string& line : lines) line = "a shared start" + samples_.noise(20);
  std::string original;
  for (size_t i = 0; i < 4000; ++i) original += samples_.noise(2) + lines[i * i % 199];
  Encoder high(GetParam(), kHighLevel);
  EXPECT_LT(encode(high, original).value().size(), stored_size(original));
}

TEST_P(LzTest, RunsAndShortPeriodsShrinkToAlmostNothing) {
  for (const size_t period : {1, 2, 3, 7, 31, 32, 33, 63, 64, 65, 511, 513}) {
    const size_t size = period < 3 ? kMaxBlockBytes : 50'000;
    EXPECT_LT(stored_size(repeated(samples_.noise(period), size)), period + 40) << period;
  }
}

TEST_P(LzTest, RoundTripsLengthsAroundEveryEscape) {
  std::string original = samples_.noise(400);
  for (const size_t literals : {0, 6, 7, 8, 32, 33, 254, 255, 256, 382, 383}) {
    for (const size_t match : {18, 19, 20, 64, 65, 254, 255, 256, 382, 383}) {
      original += samples_.noise(literals) + original.substr(9, match);
    }
  }
  EXPECT_LT(stored_size(original), original.size() / 2);
}

TEST_P(LzTest, RoundTripsTheDensestMatches) {
  std::string original;
  while (original.size() < 170'000) original += "four" + samples_.noise(1);
  EXPECT_LT(stored_size(original), original.size() / 3);
}

TEST_P(LzTest, RepetitiveDataEndsAnywhereWhateverFollowsIt) {
  const std::string whole = samples_.log_lines(4000) + std::string(100 + kSlackBytes, '\0');
  Encoder encoder(GetParam());
  Decoder decoder(GetParam());
  for (size_t size = 3800; size <= 4100; ++size) {
    const std::string original = whole.substr(0, size);
    const std::string block = encode(encoder, original, whole.substr(size)).value();
    ASSERT_TRUE(block == encode(encoder, original)) << size;
    ASSERT_TRUE(decode(decoder, block, size) == original) << size;
  }
}

TEST_P(LzTest, KindsOfDataCostNoMoreInTurnsThanApart) {
  const std::vector kinds{samples_.log_lines(120'000), samples_.words(120'000)};
  std::string in_turns;
  for (size_t at = 0; at < 120'000; at += 6000) {
    for (const std::string& kind : kinds) in_turns += kind.substr(at, 6000);
  }
  EXPECT_LT(stored_size(in_turns), (stored_size(kinds[0]) + stored_size(kinds[1])) * 11 / 10);
}

TEST_P(LzTest, EachRunOfZerosTakesOneMatch) {
  constexpr size_t kRuns = 300;
  std::string original;
  for (size_t run = 0; run < kRuns; ++run) {
    original += samples_.noise(4) + std::string(100 + samples_.below(150), '\0');
  }
  // Five literals, a token and a length.
  EXPECT_LT(stored_size(original), kRuns * 7);
}

TEST_P(LzTest, NoiseIsLeftToBeStored) {
  for (const size_t size : {size_t{1}, size_t{100}, size_t{5000}, kMaxBlockBytes}) {
    EXPECT_FALSE(encode(GetParam(), samples_.noise(size))) << size;
  }
}

TEST_P(LzTest, ABlockThatIsMostlyNoiseStillShrinks) {
  const std::string text = samples_.words(30'000);
  const std::string noise = samples_.noise(400'000);
  for (const size_t at : {0, 200'000, 400'000}) {
    const std::string original = noise.substr(0, at) + text + noise.substr(at);
    EXPECT_LT(stored_size(original), noise.size() + text.size() * 3 / 4) << at;
  }
}

TEST_P(LzTest, FindsADistantRepeatOfNoise) {
  const std::string half = samples_.noise(kMaxBlockBytes / 2 - 3);
  EXPECT_LT(stored_size(half + half), half.size() * 11 / 10);
}

TEST_P(LzTest, ChanceMatchesDoNotMakeABlockLargerThanPlainHuffman) {
  const std::string original = samples_.letters("ACGT", 100'000);
  Buffer plain(huffman::encode_bound(original.size()));
  const size_t plain_size =
      huffman::Encoder(GetParam()).encode(Buffer(as_bytes(original)).view(), plain.data());
  EXPECT_LE(stored_size(original), plain_size + 4);
}

TEST_P(LzTest, DamagedBlocksGetThePortableKernelsVerdict) {
  Decoder decoder(GetParam());
  Decoder portable(Kernel::portable);
  size_t rejected = 0;
  for (uint32_t seed = 0; seed < 20; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Samples samples(seed);
    const std::string original = samples.words(300) + samples.mixture(size_t{100} << seed % 9);
    const std::string block = encode(GetParam(), original).value();
    for (int round = 0; round < 100; ++round) {
      std::string damaged = block;
      damaged[samples.below(round % 2 == 0 ? block.size() : 12)] = samples.noise(1)[0];
      const std::optional<std::string> result = decode(decoder, damaged, original.size());
      ASSERT_TRUE(result == decode(portable, damaged, original.size(), '\xFF'));
      rejected += result ? 0 : 1;
    }
    EXPECT_TRUE(decode(decoder, block, original.size()) == original);
  }
  EXPECT_GT(rejected, 500U);
}

TEST_P(LzTest, RejectsEveryTruncationAndAWrongOriginalSize) {
  const std::string original = samples_.words(1500) + std::string(1000, 'x');
  const std::string block = encode(GetParam(), original).value();
  Decoder decoder(GetParam());
  for (size_t size = 0; size < block.size(); ++size) {
    EXPECT_FALSE(decode(decoder, block.substr(0, size), original.size())) << size;
  }
  EXPECT_FALSE(decode(decoder, block, original.size() - 1));
  EXPECT_FALSE(decode(decoder, block, original.size() + 1));
}

INSTANTIATE_TEST_SUITE_P(Kernels, LzTest, testing::ValuesIn(kAllKernels), name_after_kernel);

}  // namespace
}  // namespace harc::lz
