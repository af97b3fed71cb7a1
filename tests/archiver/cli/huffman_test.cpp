// harc huffman, through the real program. tests/core/huffman has the finer points.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "tests/support/outcome_matchers.h"
#include "tests/support/temp_folder.h"

namespace harc::test {
namespace {

using nlohmann::json;
using testing::HasSubstr;

class HuffmanCommand : public testing::Test {
 protected:
  Outcome shell(const std::string& script) const { return run_shell(folder, script); }
  json json_from(const std::string& script) const { return json::parse(shell(script).out); }

  json trees_of(const std::string& input) const {
    return json_from("harc huffman explain --json " + input).at("trees");
  }

  TempFolder folder;
};

TEST_F(HuffmanCommand, ExplainGivesTheKnownAnswers) {
  EXPECT_EQ(trees_of("--text 'A b ?\?\?\?'").at("optimal").at("bits"), 14);
  EXPECT_EQ(trees_of("--text abbc").at("optimal").at("bits"), 6);
  const json trees = trees_of("--text aadbaaca");
  for (const auto& [kind, bits] :
       {std::pair("optimal", 13), {"fifo", 16}, {"max-first", 21}, {"chain", 13}}) {
    EXPECT_EQ(trees.at(kind).at("bits"), bits) << kind;
    EXPECT_DOUBLE_EQ(trees.at(kind).at("ratio").get<double>(), 64.0 / bits) << kind;
  }
  EXPECT_EQ(json_from("harc huffman explain --json --text abbc").at("entropy_bits"), 6.0);
  EXPECT_EQ(json_from("harc huffman explain --json --bits --text zzz").at("encoded"), "000");
}

TEST_F(HuffmanCommand, CodesOf255BitsALoneByteAndNothingAllRoundTrip) {
  std::string all_bytes;
  for (int byte = 0; byte < 256; ++byte) all_bytes += static_cast<char>(byte);
  folder.write("all", all_bytes);
  folder.write("lone", "\r\r\r");
  folder.write("empty", "");
  EXPECT_EQ(trees_of("all").at("chain").at("longest_code"), 255);
  EXPECT_THAT(shell(R"(for file in all lone empty; do for form in -- --bits; do
      harc huffman encode -f --tree chain $form $file header body &&
      harc huffman decode -f header body copy && cmp $file copy || exit; done; done)"),
              prints(""));
}

TEST_F(HuffmanCommand, ExplainShowsTheBitsAndDrawsTheTree) {
  const json report = json_from("printf aadbaaca | harc huffman explain - --json --bits");
  EXPECT_EQ(report.at("bytes"), 8);
  EXPECT_EQ(report.at("encoded"), "1100010110111");
  EXPECT_EQ(json_from("harc huffman explain --text= --json").at("bytes"), 0);
  EXPECT_THAT(
      shell("LC_ALL=C harc huffman explain --text abbc").out,
      HasSubstr("(4)\n+-0 'b' (2)  0\n`-1 (2)\n    +-0 'a' (1)  10\n    `-1 'c' (1)  11\n"));
  EXPECT_THAT(shell(R"(harc huffman explain --text '"' --dot)").out, HasSubstr(R"("'\"'\n1\n0")"));
}

TEST_F(HuffmanCommand, TheManualShowsWhatItsExamplesPrint) {
  EXPECT_THAT(shell("manual='" + source_path("docs/huffman.md") + R"('
      sed -n '/^```console/,/^```$/{/^```/!p}' "$manual" >shown && grep -q '^\$ harc' shown &&
      sed -n 's/^\$ //p' shown | LC_ALL=C.UTF-8 sh -e | diff - <(grep -v '^\$ ' shown))"),
              prints(""));
}

TEST_F(HuffmanCommand, DecodeSurvivesAnEditor) {
  folder.write("text", "one\r\ntwo\nthree");
  EXPECT_THAT(shell(R"(harc huffman encode --bits text header body &&
      sed 's/$/\r/' header | iconv -t UTF-16 >header2 &&
      (printf '\xef\xbb\xbf'; fold -w 8 body | sed 's/$/\r/') >body2 &&
      harc huffman decode header2 body2 copy && cmp text copy)"),
              prints(""));
}

TEST_F(HuffmanCommand, StreamsThroughPipes) {
  EXPECT_THAT(shell("seq 99999 | TMPDIR=. harc huffman encode - header body && "
                    "harc huffman decode header body - | cmp - <(seq 99999)"),
              prints(""));
}

TEST_F(HuffmanCommand, LeavesNoOutputAfterAnErrorAndReplacesNothing) {
  ASSERT_THAT(shell("mkdir h; cd h; seq 99 | harc huffman encode - header body"), prints(""));
  EXPECT_THAT(shell("cd h; seq 2 100 | harc huffman encode - ../other - | "
                    "harc huffman decode header - out"),
              fails_with(4, "belongs to another header"));
  EXPECT_THAT(shell("cd h; sed -E 's/^(0x31 +[0-9]+) [01]+/\\1 0/' header | "
                    "harc huffman decode - body out"),
              fails_with(4, "no prefix code"));
  EXPECT_THAT(shell("cd h; harc huffman encode absent new1 new2"), fails_with(1, "'absent'"));
  EXPECT_THAT(shell("cd h; head -c 9 body | harc huffman decode header - out"),
              fails_with(4, "short"));
  EXPECT_THAT(shell("cd h; harc huffman decode body header out"), fails_with(4, "as the header"));
  EXPECT_THAT(shell("cd h; harc huffman encode header new body"), fails_with(1, "--force"));
  EXPECT_THAT(shell("cd h; harc huffman decode -f header body ./body"), fails_with(1, "same file"));
  EXPECT_THAT(shell("ls -A h"), prints("body\nheader\n"));
}

}  // namespace
}  // namespace harc::test
