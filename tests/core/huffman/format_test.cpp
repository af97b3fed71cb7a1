// Streams put together bit by bit from docs/format-huffman.md, which catch the mistakes that the
// encoder and the decoder could share.
#include "tests/core/huffman/fixture.h"

namespace harc::huffman {
namespace {

// Packs the digits of `text`, first bit highest, and aligns. Spaces are for the reader.
Bytes bits(std::string text) {
  std::erase(text, ' ');
  Bytes bytes((text.size() + 7) / 8);
  for (size_t i = 0; i < text.size(); ++i) bytes[i / 8] |= (text[i] - '0') << (7 - i % 8);
  return bytes;
}

Bytes text(std::string_view characters, size_t times = 1) {
  return repeated(as_bytes(characters), times);
}

std::string digits(std::string_view characters, size_t times) {
  return std::string(as_text(text(characters, times)));
}

// The document's example: a is 0, and b, c, d, r are 100 to 111.
const std::string own_code = "10  00 1 01010000 00 00  101000000001  1 11111011 11100001  11110";
const std::string abracadabra = "0 100 111 0 101 0 110 0 100 111 0";
const std::string abracada = "0 100 111 0 101 0 110 0";

class HuffmanFormat : public KernelTest {
 protected:
  HuffmanFormat() {
    CodeLengths lengths{};
    lengths['a'] = 1;
    lengths['b'] = lengths['c'] = lengths['d'] = lengths['r'] = 3;
    presets_.emplace_back(lengths);
    presets_.emplace_back(CodeLengths{3, 2, 3, 3, 4, 3, 3, 4});
  }

  // What follows a stream must not matter.
  void expect_decodes(const Bytes& stream, const Bytes& symbols) {
    EXPECT_TRUE(decode_with(GetParam(), joined({stream, text("more")}), symbols.size(), presets_) ==
                (Decoded{symbols, stream.size()}));
  }

  void expect_both_ways(const Bytes& stream, const Bytes& symbols) {
    expect_decodes(stream, symbols);
    EXPECT_EQ(encode_with(GetParam(), symbols, presets_), stream);
  }

  // Plenty of input follows, so running out of it is not the reason.
  void expect_invalid(const Bytes& stream, size_t size) {
    EXPECT_FALSE(decode_with(GetParam(), joined({stream, Bytes(2 * size + 99)}), size, presets_));
  }

 private:
  std::vector<Preset> presets_;
};

INSTANTIATE_TEST_SUITE_P(, HuffmanFormat, testing::ValuesIn(kAllKernels), name_after_kernel);

TEST_P(HuffmanFormat, StoredAndRun) {
  expect_both_ways({0x00, 'x', 'y'}, text("xy"));
  expect_both_ways({0x40, 'x'}, text("x", 1000));
}

TEST_P(HuffmanFormat, OwnCode) {
  expect_decodes(bits(own_code + abracadabra), text("abracadabra"));
  EXPECT_EQ(encode_with(GetParam(), text("abracadabra", 3)),
            bits(own_code + digits(abracadabra, 3)));
}

TEST_P(HuffmanFormat, WholeQuarterOfOneLengthIsOneLeaf) {
  // The indices 1, 2, 3, 4 in six bits each.
  expect_decodes(
      joined({bits("10  00 01 00 00  000001000000"), repeated(Bytes{0x81, 0x30, 0x10}, 512)}),
      text("ABCD", 512));
}

TEST_P(HuffmanFormat, OneTwoAndFourLanes) {
  expect_both_ways(bits("11 0000" + abracadabra), text("abracadabra"));
  expect_both_ways(bits("11 0000 0010000000" + digits(abracada, 16)), text("abracada", 16));
  expect_both_ways(bits("11 0000" + digits("00100000000", 3) + digits(abracada, 64) + "0 100"),
                   joined({text("abracada", 64), text("ab")}));
}

TEST_P(HuffmanFormat, Bitmaps) {
  expect_both_ways(joined({{0xc0}, Bytes(256, 0x56), Bytes(256, 0x9c)}), text("abracada", 256));
}

TEST_P(HuffmanFormat, LeavesStandByDepthThenSize) {
  // Depth 1 has the leaf {0, 2, 3, 5}, depth 2 has {1}, and depth 3 has {6} and then {4, 7}.
  const Bytes root(256, 0b11010010);
  const Bytes four(256, 0b11100100);
  const Bytes one_or_deeper(128, 0b11101110);
  const Bytes six_or_pair = repeated(Bytes{0b01101101, 0b11011011, 0b10110110}, 32);
  const Bytes pair(64, 0b10101010);
  expect_decodes(joined({bits("11 0001"), root, four, one_or_deeper, six_or_pair, pair}),
                 repeated(Bytes{0, 1, 2, 3, 4, 5, 6, 7}, 256));
}

TEST_P(HuffmanFormat, SectionsAndPieces) {
  // The last piece of the second section is the single symbol d.
  expect_decodes(
      joined({bits("00001 01"), {'x'}, bits("00001 11 0000"), Bytes(4096), {0x01, 0x02}}),
      joined({text("x", 65536), text("a", 32768), text("d")}));
  expect_both_ways(joined({bits("00000 01"), {'x'}, bits("01"), {'y'}}),
                   joined({text("x", 32768), text("y", 32768)}));
}

TEST_P(HuffmanFormat, PaddingIsIgnored) {
  expect_decodes({0x3f, 'x'}, text("x"));
  expect_decodes(bits("11 0000 0 1"), text("a"));
  expect_decodes(joined({{0xc3}, Bytes(256), {0xff, 0xfd}}), joined({text("a", 2048), text("c")}));
}

TEST_P(HuffmanFormat, ListedClassMayBeEmpty) {
  expect_decodes(bits("10  1 00000001 00 00 00  001100000000  00000000  101"), {5});
}

TEST_P(HuffmanFormat, RejectsMorePiecesThanRemain) {
  expect_invalid(bits("00010 01"), 65536);
}

TEST_P(HuffmanFormat, RejectsAnUnknownPreset) {
  expect_invalid(bits("11 0010"), 5);
}

TEST_P(HuffmanFormat, RejectsADescriptionWithoutClasses) {
  expect_invalid(bits("10  01 00 00 00  000000000000"), 5);
}

TEST_P(HuffmanFormat, RejectsASplitPastTheLastClass) {
  expect_invalid(bits("10  1 00000001 00 00 00  001111000000  11 00000000"), 5);
}

TEST_P(HuffmanFormat, RejectsACodeThatIsNotComplete) {
  const std::string eight_symbols = "10  1 00000001 00 00 00 ";
  expect_decodes(bits(eight_symbols + "001000000000 111"), {7});
  expect_invalid(bits(eight_symbols + "010000000000"), 1);
  expect_invalid(bits(eight_symbols + "000100000000"), 1);
  expect_invalid(bits(eight_symbols + "000000000001"), 1);
  expect_invalid(bits(eight_symbols + "100000000001 11111110"), 1);
}

TEST_P(HuffmanFormat, RejectsAWrongLaneSize) {
  for (const std::string size : {"0001111111", "0010000001", "1111111111"}) {
    expect_invalid(bits("11 0000" + size + digits(abracada, 16)), 128);
  }
}

}  // namespace
}  // namespace harc::huffman
