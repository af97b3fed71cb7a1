#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <random>

#include "core/base/error.h"
#include "core/huffman/code_lengths.h"
#include "core/huffman/study/body.h"

namespace harc::huffman::study {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

Header header_for(std::string_view text, TreeKind kind = TreeKind::optimal,
                  BodyForm form = BodyForm::bits) {
  Tally tally;
  tally.add(as_bytes(text));
  return {form, tally.checksum(), tally.counts(), codes_of(build_tree(kind, tally.counts()))};
}

std::vector<uint64_t> bits_of_each_tree(std::string_view text) {
  std::vector<uint64_t> bits;
  for (const TreeKind kind : kAllTreeKinds) {
    const Header header = header_for(text, kind);
    bits.push_back(total_bits(header.codes, header.counts));
  }
  return bits;
}

std::string body_of(const Header& header, std::string_view text) {
  BodyEncoder encoder(header.codes, header.form);
  const std::string body(encoder.encode(as_bytes(text)));
  return body + encoder.finish();
}

// In small parts, so that codes straddle them.
std::string decode_in_parts(const Header& header, std::string_view body) {
  BodyDecoder decoder(header);
  std::string text;
  for (size_t at = 0; at < body.size(); at += 7) text += decoder.decode(body.substr(at, 7));
  decoder.finish();
  return text;
}

std::string every_byte() {
  std::string text(kSymbolCount, '\0');
  for (size_t byte = 0; byte < kSymbolCount; ++byte) text[byte] = static_cast<char>(byte);
  return text;
}

TEST(HuffmanStudy, SpendsTheKnownNumbersOfBits) {
  EXPECT_EQ(bits_of_each_tree("A b ????")[0], 14);
  EXPECT_EQ(bits_of_each_tree("abbc")[0], 6);
  EXPECT_THAT(bits_of_each_tree("aadbaaca"), ElementsAre(13, 16, 21, 13));
  EXPECT_THAT(bits_of_each_tree(""), ElementsAre(0, 0, 0, 0));
  EXPECT_DOUBLE_EQ(entropy_bits(header_for("A b ????").counts), 14);
}

TEST(HuffmanStudy, GivesALoneByteTheCodeZero) {
  for (const TreeKind kind : kAllTreeKinds) EXPECT_EQ(header_for("zzz", kind).codes['z'], "0");
}

TEST(HuffmanStudy, LetsCodesGrowTo255Bits) {
  EXPECT_EQ(header_for(every_byte(), TreeKind::chain).codes[0], std::string(255, '0'));
  EXPECT_EQ(header_for(every_byte(), TreeKind::fifo).codes[0x41], "01000001");
}

// Twelve symbols cannot reach the archive coder's length limit, so both must be optimal.
TEST(HuffmanStudy, TheOptimalTreeCostsWhatTheArchiveCodersLengthsCost) {
  std::mt19937 random(7);
  for (int round = 0; round < 200; ++round) {
    Counts counts{};
    WideCounts wide{};
    for (size_t byte = 0; byte <= kMaxCodeBits; ++byte) {
      const uint32_t limit = 2U << random() % 16;
      wide[byte] = counts[byte] = static_cast<uint32_t>(random() % limit);
    }
    const CodeLengths lengths = optimal_code_lengths(counts);
    uint64_t expected = 0;
    for (size_t byte = 0; byte < kSymbolCount; ++byte) expected += wide[byte] * lengths[byte];
    ASSERT_EQ(total_bits(codes_of(build_tree(TreeKind::optimal, wide)), wide), expected);
  }
}

TEST(HuffmanStudy, PacksTheHighestBitFirst) {
  EXPECT_EQ(body_of(header_for("abbc"), "abbc"), "100011\n");
  EXPECT_EQ(body_of(header_for("abbc", TreeKind::optimal, BodyForm::packed), "abbc"), "\x8c");
}

TEST(HuffmanStudy, EveryTreeAndFormRoundTripsThroughItsHeader) {
  for (const std::string& text : {std::string(), std::string("x"), std::string("# a\r\nb\n\n"),
                                  every_byte() + "some are commoner"}) {
    for (const TreeKind kind : kAllTreeKinds) {
      for (const BodyForm form : {BodyForm::packed, BodyForm::bits}) {
        const Header header = header_for(text, kind, form);
        EXPECT_EQ(decode_in_parts(parse_header(format_header(header)), body_of(header, text)),
                  text);
      }
    }
  }
}

TEST(HuffmanStudy, DetectsEveryFlippedBitAndEveryCutOfABody) {
  const std::string text = "so much depends upon";
  const Header header = header_for(text, TreeKind::optimal, BodyForm::packed);
  const std::string body = body_of(header, text);
  for (size_t bit = 0; bit < 8 * body.size(); ++bit) {
    std::string flipped = body;
    flipped[bit / 8] = static_cast<char>(flipped[bit / 8] ^ 1 << bit % 8);
    EXPECT_THROW(decode_in_parts(header, flipped), Error) << bit;
    EXPECT_THAT([&] { decode_in_parts(header, body.substr(0, bit / 8)); },
                ThrowsMessage<Error>(HasSubstr("short")));
  }
  EXPECT_THAT([&] { decode_in_parts(header, body + '\0'); },
              ThrowsMessage<Error>(HasSubstr("goes on after")));
}

TEST(HuffmanStudy, RefusesBodiesThatAreNotTheHeaders) {
  EXPECT_THAT([] { decode_in_parts(header_for("abbc"), body_of(header_for("cbba"), "cbba")); },
              ThrowsMessage<Error>(HasSubstr("checksum")));
  EXPECT_THAT([] { decode_in_parts(header_for("zz"), "01"); },
              ThrowsMessage<Error>(HasSubstr("spell no code")));
  EXPECT_THAT([] { decode_in_parts(header_for("abbc"), "100\n0l1"); },
              ThrowsMessage<Error>(HasSubstr("line 2 holds 'l'")));
}

TEST(HuffmanStudy, SaysWhatIsWrongWithAHeader) {
  struct Edit {
    std::string from, to, complaint;
  };
  for (const Edit& edit : std::vector<Edit>{{"0x63 1 11", "0x63 1 1", "no prefix code"},
                                            {"0x63 1 11", "0x63 1 10", "no prefix code"},
                                            {"0x63 1 11", "0x61 1 11", "line 10: the byte"},
                                            {"0x63 1 11", "0x163 1 11", "from 0 to 255"},
                                            {"0x63 1 11", "0x63 1 12", "digits 0 and 1"},
                                            {"0x63 1 11", "", "3 distinct bytes but lists 2"},
                                            {"total 4", "total 5", "add up to 4"},
                                            {"total 4", "total 99999999999999999999", "line 4"},
                                            {"huffman 1", "huffman 2", "version"},
                                            {"harc", "tar", "does not start with"}}) {
    std::string text = format_header(header_for("abbc"));
    text.replace(text.find(edit.from), edit.from.size(), edit.to);
    EXPECT_THAT([&] { parse_header(text); }, ThrowsMessage<Error>(HasSubstr(edit.complaint)));
  }
}

}  // namespace
}  // namespace harc::huffman::study
