// The decoder against blocks built by hand from docs/format-lz.md, which catch a mistake that
// encoder and decoder share.
#include "core/lz/presets.h"
#include "tests/core/lz/samples.h"

namespace harc::lz {
namespace {

using huffman::Bytes;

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

struct Subblock {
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

// Written by the encoder when the format was fixed. Never regenerate it.
TEST_P(LzFormatTest, ReadsAFrozenBlockThatUsesPresets) {
  const Bytes block{
      0xf6, 0x02, 0x0d, 0xc1, 0xb4, 0xe6, 0x1b, 0x8a, 0xbf, 0x0c, 0x70, 0x0f, 0x71, 0x38, 0xe0,
      0x4c, 0x26, 0x7b, 0xce, 0x82, 0x86, 0xce, 0xb4, 0x38, 0x84, 0x60, 0xb3, 0x96, 0x40, 0x85,
      0xcb, 0x81, 0xd4, 0x39, 0x82, 0xce, 0xb3, 0x08, 0xc0, 0x85, 0xe7, 0x7a, 0xd3, 0x2a, 0x87,
      0x75, 0xc6, 0x87, 0xbc, 0xe9, 0x90, 0x9a, 0x5b, 0x73, 0xea, 0x05, 0x38, 0x8a, 0xd6, 0xfc,
      0x0a, 0x87, 0x11, 0xc1, 0x1e, 0xe0, 0x8e, 0xc1, 0x97, 0x1a, 0x56, 0x7f, 0x73, 0xdc, 0x60,
      0xa9, 0x5d, 0xc9, 0xbc, 0xee, 0x59, 0x45, 0x82, 0x38, 0xbf, 0x16, 0x70, 0xce, 0x92, 0x90,
      0xdc, 0x62, 0x86, 0x51, 0x2d, 0xd2, 0x31, 0xc2, 0xe3, 0x9e, 0x14, 0x5b, 0x68, 0x57, 0xf0,
      0xa2, 0xb9, 0xa3, 0x09, 0x2c, 0xed, 0x16, 0xac, 0xce, 0xa0, 0xcb, 0x94, 0xf6, 0xc6, 0x6e,
      0xc9, 0x1b, 0x10, 0x7d, 0x3f, 0x67, 0x88, 0xc3, 0x66, 0x7c, 0xf4, 0xc6, 0x0b, 0x40, 0xff,
      0xc0, 0x02, 0x31, 0x42, 0xf5, 0x99, 0x85, 0x98, 0xab, 0x72, 0x77, 0x2d};
  expect_gives(text(block),
               "A backup that was never restored is only a hope. A backup that was restored once "
               "is a memory. The backup that is restored every night, and compared with its source "
               "every night, is a backup; and the archive that holds it must still be readable "
               "when the program that wrote it is long gone." +
                   std::string(300, '.'));
}

TEST_P(LzFormatTest, LengthsEscapeTwiceWithTheLiteralLengthFirst) {
  const std::string literals = Samples(1).noise(9 + 257);
  const Subblock subblock{.literals = literals,
                          .tokens = {0x7F, 0x7F},
                          .literal_lengths = {9, 255},
                          .match_lengths = {20, 255},
                          .raw_fields = {2, 0x81, 0x01}};
  expect_gives(subblock.bytes(), literals.substr(0, 9) + std::string(20, literals[8]) +
                                     literals.substr(9) + std::string(255 + 129, literals.back()));
}

TEST_P(LzFormatTest, DistanceBitsComeLowestFirstAndReachIntoEarlierSubblocks) {
  std::string original = Samples(1).noise(kMaxBlockBytes - 8);
  const std::string first = Subblock{.literals = original}.bytes();
  original += original.substr(original.size() - ((8 + 5) * 8 + 2 - 7), 4);
  original += original.substr(original.size() - (131072 * 8 - 7), 4);
  expect_gives(first + Subblock{.tokens = {0x80, 0x80},
                                .distance_codes = {3 * 8 + 2, 17 * 8},
                                .raw_fields = {0b101, 0, 0xF0}}
                           .bytes(),
               original);
}

TEST_P(LzFormatTest, TheOlderCodeAlternatesBetweenTwoDistances) {
  Subblock subblock{.tokens = Bytes(50, 0x90), .distance_codes = Bytes(50, 144)};
  subblock.distance_codes[0] = 4;  // the second code is then the initial distance
  subblock.literals = Samples(1).noise(50);
  std::string original = "start";
  for (size_t i = 0; i < 50; ++i) {
    original += subblock.literals[i];
    for (int byte = 0; byte < 4; ++byte)
      original += original[original.size() - (i % 2 == 0 ? 5 : 1)];
  }
  expect_gives(Subblock{.literals = "start"}.bytes() + subblock.bytes(), original);
}

TEST_P(LzFormatTest, EachSubblockStartsAtDistanceOne) {
  expect_gives(Subblock{.literals = "ab", .tokens = {0xA0}, .distance_codes = {1}}.bytes() +
                   Subblock{.tokens = {0x00}}.bytes(),
               "abababbbbb");
}

TEST_P(LzFormatTest, RejectsADistanceBeforeTheStart) {
  EXPECT_TRUE(
      accepts(Subblock{.literals = "ab", .tokens = {0xA0}, .distance_codes = {1}}.bytes(), 6));
  EXPECT_FALSE(
      accepts(Subblock{.literals = "ab", .tokens = {0xA0}, .distance_codes = {2}}.bytes(), 6));
  EXPECT_FALSE(accepts(Subblock{.tokens = {0x00}}.bytes(), 4));
}

TEST_P(LzFormatTest, RejectsAnUnknownDistanceCode) {
  Subblock subblock{.literals = "ab", .tokens = {0xA0}, .distance_codes = {144}};
  EXPECT_TRUE(accepts(subblock.bytes(), 6));
  subblock.distance_codes = {255};  // 31 raw bits, which could wrap round to a short distance
  subblock.raw_fields = {0, 0, 0, 0x20};
  EXPECT_FALSE(accepts(subblock.bytes(), 6));
}

TEST_P(LzFormatTest, RejectsMissingRawFields) {
  const std::string start = Subblock{.literals = std::string(20, 'a')}.bytes();
  for (Subblock subblock :
       {Subblock{.tokens = {0x8F}, .match_lengths = {254}, .distance_codes = {8}},
        Subblock{.tokens = {0x0F}, .match_lengths = {255}}}) {
    const size_t size = 20 + subblock.match_lengths[0];
    EXPECT_FALSE(accepts(start + subblock.bytes(), size));
    subblock.raw_fields = {0};
    EXPECT_TRUE(accepts(start + subblock.bytes(), size));
  }
}

TEST_P(LzFormatTest, RejectsMoreLiteralsThanTheSubblockHas) {
  EXPECT_FALSE(accepts(Subblock{.literals = "ab", .tokens = {0x30}}.bytes(), 7));
  EXPECT_FALSE(
      accepts(Subblock{.literals = "ab", .tokens = {0x70}, .literal_lengths = {200}}.bytes(), 204));
}

TEST_P(LzFormatTest, RejectsWhateverPassesTheOriginalSize) {
  EXPECT_FALSE(accepts(Subblock{.literals = "abc"}.bytes(), 2));
  EXPECT_FALSE(accepts(Subblock{.literals = "abc", .tokens = {0x10}}.bytes(), 6));
  EXPECT_FALSE(
      accepts(Subblock{.literals = "abcd", .tokens = {0xC0}, .distance_codes = {3}}.bytes(), 7));
  EXPECT_FALSE(accepts(Subblock{.literals = "a",
                                .tokens = {0x1F},
                                .match_lengths = {255},
                                .raw_fields = {0xFF, 0xFF, 0xFF, 0x7F}}
                           .bytes(),
                       1000));
}

TEST_P(LzFormatTest, RejectsSubblocksThatYieldTooLittle) {
  const std::string start = Subblock{.literals = "a"}.bytes();
  EXPECT_FALSE(accepts(Subblock{}.bytes() + start, 1));
  EXPECT_FALSE(accepts(start + Subblock{.tokens = {0x0F}, .match_lengths = {3}}.bytes(), 4));
  EXPECT_TRUE(accepts(start + Subblock{.tokens = {0x0F, 0x01}, .match_lengths = {3}}.bytes(), 9));
}

TEST_P(LzFormatTest, RejectsTooManySequences) {
  const auto block = [](size_t count) {
    const Buffer tokens{ByteView(Bytes(count, 0))};
    Buffer stream(huffman::encode_bound(count));
    stream.resize(huffman::Encoder(Kernel::portable).encode(tokens.view(), stream.data()));
    return Subblock{.literals = "a"}.bytes() + number(0) + number(count) +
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

INSTANTIATE_TEST_SUITE_P(Kernels, LzFormatTest, testing::ValuesIn(kAllKernels), name_after_kernel);

}  // namespace
}  // namespace harc::lz
