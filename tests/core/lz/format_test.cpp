// The decoder against blocks built by hand from docs/format-lz.md, which catch a mistake that
// encoder and decoder share.
#include "core/lz/presets.h"
#include "tests/core/lz/samples.h"

namespace harc::lz {
namespace {

using Bytes = std::vector<uint8_t>;

std::string text(const Bytes& bytes) {
  return std::string(as_text(bytes));
}

std::string number(size_t value) {
  return value < 128 ? text({static_cast<uint8_t>(value)})
                     : static_cast<char>(value % 128 + 128) + number(value / 128);
}

// For a stream of one piece.
std::string stored_stream(const Bytes& symbols) {
  return symbols.empty() ? "" : '\0' + text(symbols);
}

struct Segment {
  std::string literals;
  Bytes tokens;
  Bytes literal_lengths;
  Bytes match_lengths;
  Bytes distance_codes;
  Bytes raw_fields;  // the distance bits, then the long lengths

  std::string bytes() const {
    return number(2 * literals.size() + 1) + number(tokens.size()) + literals +
           stored_stream(tokens) + stored_stream(literal_lengths) + stored_stream(match_lengths) +
           stored_stream(distance_codes) + text(raw_fields);
  }
};

class LzFormatTest : public KernelTest {
 protected:
  void expect_gives(const std::string& block, const std::string& original) {
    EXPECT_TRUE(decode(GetParam(), block, original.size()) == original);
  }

  bool accepts(const std::string& block, size_t size) {
    return decode(GetParam(), block, size).has_value();
  }
};

TEST_P(LzFormatTest, ReadsTheDocumentsExample) {
  expect_gives(text({0x11, 0x03, 0x61, 0x62, 0x63, 0x2d, 0x2b, 0x2e, 0x2e, 0x2e, 0x00, 0xb5, 0x92,
                     0x11, 0x00, 0x02, 0x06}),
               "abcabcabcabc-abcabc+abcab...");
}

TEST_P(LzFormatTest, LengthsEscapeTwiceWithTheLiteralLengthFirst) {
  const std::string literals = Samples(1).noise(9 + 257);
  const Segment segment{.literals = literals,
                        .tokens = {0x7F, 0x7F},
                        .literal_lengths = {9, 255},
                        .match_lengths = {20, 255},
                        .raw_fields = {2, 0x81, 0x01}};
  expect_gives(segment.bytes(), literals.substr(0, 9) + std::string(20, literals[8]) +
                                    literals.substr(9) + std::string(255 + 129, literals.back()));
}

TEST_P(LzFormatTest, DistanceBitsComeLowestFirstAndReachIntoEarlierSegments) {
  std::string original = Samples(1).noise(kMaxBlockBytes - 8);
  const std::string first = Segment{.literals = original}.bytes();
  original += original.substr(original.size() - ((8 + 5) * 8 + 2 - 7), 4);
  original += original.substr(original.size() - (131072 * 8 - 7), 4);
  expect_gives(first + Segment{.tokens = {0x80, 0x80},
                               .distance_codes = {3 * 8 + 2, 17 * 8},
                               .raw_fields = {0b101, 0, 0xF0}}
                           .bytes(),
               original);
}

TEST_P(LzFormatTest, TheOlderCodeAlternatesBetweenTwoDistances) {
  Segment segment{.tokens = Bytes(50, 0x90), .distance_codes = Bytes(50, 144)};
  segment.distance_codes[0] = 4;  // the second code is then the initial distance
  segment.literals = Samples(1).noise(50);
  std::string original = "start";
  for (size_t i = 0; i < 50; ++i) {
    original += segment.literals[i];
    for (int byte = 0; byte < 4; ++byte)
      original += original[original.size() - (i % 2 == 0 ? 5 : 1)];
  }
  expect_gives(Segment{.literals = "start"}.bytes() + segment.bytes(), original);
}

TEST_P(LzFormatTest, EachSegmentStartsAtDistanceOne) {
  expect_gives(Segment{.literals = "ab", .tokens = {0xA0}, .distance_codes = {1}}.bytes() +
                   Segment{.tokens = {0x00}}.bytes(),
               "abababbbbb");
}

TEST_P(LzFormatTest, RejectsADistanceBeforeTheStart) {
  EXPECT_TRUE(
      accepts(Segment{.literals = "ab", .tokens = {0xA0}, .distance_codes = {1}}.bytes(), 6));
  EXPECT_FALSE(
      accepts(Segment{.literals = "ab", .tokens = {0xA0}, .distance_codes = {2}}.bytes(), 6));
  EXPECT_FALSE(accepts(Segment{.tokens = {0x00}}.bytes(), 4));
}

TEST_P(LzFormatTest, RejectsAnUnknownDistanceCode) {
  Segment segment{.literals = "ab", .tokens = {0xA0}, .distance_codes = {144}};
  EXPECT_TRUE(accepts(segment.bytes(), 6));
  segment.distance_codes = {255};  // 31 raw bits, which could wrap round to a short distance
  segment.raw_fields = {0, 0, 0, 0x20};
  EXPECT_FALSE(accepts(segment.bytes(), 6));
}

TEST_P(LzFormatTest, RejectsMissingRawFields) {
  const std::string start = Segment{.literals = std::string(20, 'a')}.bytes();
  for (Segment segment : {Segment{.tokens = {0x8F}, .match_lengths = {254}, .distance_codes = {8}},
                          Segment{.tokens = {0x0F}, .match_lengths = {255}}}) {
    const size_t size = 20 + segment.match_lengths[0];
    EXPECT_FALSE(accepts(start + segment.bytes(), size));
    segment.raw_fields = {0};
    EXPECT_TRUE(accepts(start + segment.bytes(), size));
  }
}

TEST_P(LzFormatTest, RejectsMoreLiteralsThanTheSegmentHas) {
  EXPECT_FALSE(accepts(Segment{.literals = "ab", .tokens = {0x30}}.bytes(), 7));
  EXPECT_FALSE(
      accepts(Segment{.literals = "ab", .tokens = {0x70}, .literal_lengths = {200}}.bytes(), 204));
}

TEST_P(LzFormatTest, RejectsWhateverPassesTheOriginalSize) {
  EXPECT_FALSE(accepts(Segment{.literals = "abc"}.bytes(), 2));
  EXPECT_FALSE(accepts(Segment{.literals = "abc", .tokens = {0x10}}.bytes(), 6));
  EXPECT_FALSE(
      accepts(Segment{.literals = "abcd", .tokens = {0xC0}, .distance_codes = {3}}.bytes(), 7));
  EXPECT_FALSE(accepts(Segment{.literals = "a",
                               .tokens = {0x1F},
                               .match_lengths = {255},
                               .raw_fields = {0xFF, 0xFF, 0xFF, 0x7F}}
                           .bytes(),
                       1000));
}

TEST_P(LzFormatTest, RejectsSegmentsThatYieldTooLittle) {
  const std::string start = Segment{.literals = "a"}.bytes();
  EXPECT_FALSE(accepts(Segment{}.bytes() + start, 1));
  EXPECT_FALSE(accepts(start + Segment{.tokens = {0x0F}, .match_lengths = {3}}.bytes(), 4));
  EXPECT_TRUE(accepts(start + Segment{.tokens = {0x0F, 0x01}, .match_lengths = {3}}.bytes(), 9));
}

TEST_P(LzFormatTest, RejectsTooManySequences) {
  const auto block = [](size_t count) {
    const Buffer tokens{ByteView(Bytes(count, 0))};
    Buffer stream(huffman::encode_bound(count));
    stream.resize(huffman::Encoder(Kernel::portable).encode(tokens.view(), stream.data()));
    return Segment{.literals = "a"}.bytes() + number(0) + number(count) +
           std::string(as_text(stream.view()));
  };
  EXPECT_TRUE(accepts(block(65535), 1 + 4 * 65535));
  EXPECT_FALSE(accepts(block(65536), 1 + 4 * 65536));
}

TEST_P(LzFormatTest, RejectsTrailingBytesAndOverlongNumbers) {
  EXPECT_TRUE(accepts(text({0x83, 0x80, 0x80, 0x00, 0x00, 'a'}), 1));
  EXPECT_FALSE(accepts(text({0x83, 0x80, 0x80, 0x80, 0x00, 0x00, 'a'}), 1));
  EXPECT_FALSE(accepts(text({0x03, 0x00, 'a', 0x00}), 1));
}

// Archives name presets by number, so changing one would corrupt what they decode to.
TEST(LzPresetsTest, NeverChange) {
  const Presets& all = presets();
  uint64_t digest = 0;
  for (const auto* list : {&all.literals, &all.tokens, &all.literal_lengths, &all.match_lengths,
                           &all.distance_codes}) {
    digest = digest * 31 + list->size();
    for (const huffman::Preset& preset : *list) {
      for (const uint8_t length : preset.lengths()) digest = digest * 31 + length;
    }
  }
  EXPECT_EQ(digest, 9755259663989461305U);
}

INSTANTIATE_TEST_SUITE_P(Kernels, LzFormatTest, testing::ValuesIn(kAllKernels), KernelTest::name);

}  // namespace
}  // namespace harc::lz
