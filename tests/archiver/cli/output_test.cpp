// What each command prints and how it exits, through the real program.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <random>

#include "tests/support/outcome_matchers.h"
#include "tests/support/temp_folder.h"

namespace harc::test {
namespace {

using nlohmann::json;
using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

class Printing : public testing::Test {
 protected:
  void SetUp() override {
    folder.write("tree/docs/a.txt", "alpha");
    folder.write("tree/b.bin", std::string(3000, 'b'));
  }

  Outcome shell(const std::string& script) const { return run_shell(folder, script); }
  json json_from(const std::string& script) const { return json::parse(shell(script).out); }
  void pack_tree() const { ASSERT_THAT(shell("harc pack --no-sync tree a.harc"), prints("")); }

  // Runs the script with a terminal for all three streams.
  Outcome on_terminal(const std::string& script) const {
    return run(
        {"env", "TERM=xterm", "NO_COLOR=", "SHELL=/bin/bash", "script", "-qfec", script, "screen"},
        folder.path());
  }

  TempFolder folder;
};

TEST_F(Printing, ACleanRunIsSilentWithoutATerminal) {
  EXPECT_THAT(shell("harc pack tree a.harc && harc verify a.harc && harc unpack a.harc out && "
                    "diff -r tree out/tree"),
              prints(""));
}

TEST_F(Printing, ATerminalGetsASummaryButNeverAnArchive) {
  if (on_terminal("true").status != 0) GTEST_SKIP() << "needs script(1) and a pseudo-terminal";
  EXPECT_THAT(on_terminal("harc pack tree a.harc").out, HasSubstr("Packed 4 entries, 2.93 KiB"));
  EXPECT_THAT(on_terminal("harc pack -q tree a.harc"), prints(""));
  EXPECT_EQ(on_terminal("harc pack tree -").status, 1);
  EXPECT_THAT(on_terminal("harc list absent").out, HasSubstr("\x1b[31m"));
  EXPECT_THAT(on_terminal("NO_COLOR=1 harc list absent").out, Not(HasSubstr("\x1b")));
}

TEST_F(Printing, TheProgressBarFitsTheTerminalAndIsErased) {
  if (on_terminal("true").status != 0) GTEST_SKIP() << "needs script(1) and a pseudo-terminal";
  // The input stays open until the bar has been drawn.
  const Outcome outcome = on_terminal(
      "stty cols 24; until grep -q 'Pack[i]ng' screen; do sleep 0.05; done | "
      "harc pack --no-sync --stdin-name x a.harc");
  EXPECT_THAT(outcome.out,
              testing::MatchesRegex("(\r\x1b\\[KPacking[^\r]{1,16})+\r\x1b\\[KPacked .*"));
}

TEST_F(Printing, ChartsAndHelpFitANarrowTerminal) {
  if (on_terminal("true").status != 0) GTEST_SKIP() << "needs script(1) and a pseudo-terminal";
  folder.write("tree/" + std::string(100, 'n') + "/c", "gamma");
  pack_tree();
  for (const int columns : {40, 64, 80}) {
    const std::string start = fmt::format("export LC_ALL=C NO_COLOR=1; stty cols {}; ", columns);
    const std::string info = on_terminal(start + "harc info a.harc").out;
    const std::string help = on_terminal(start + "harc help verify").out;
    const auto overflows = ContainsRegex(fmt::format("[^\r\n]{{{}}}", columns + 1));
    EXPECT_THAT(info.substr(info.find("By folder")), AllOf(HasSubstr("##"), Not(overflows)));
    EXPECT_THAT(help, Not(overflows));
  }
}

TEST_F(Printing, PackReportsItsFiguresAsJson) {
  const json result = json_from("harc pack --json --stats -j2 tree a.harc");
  EXPECT_EQ(result.at("entries"), 4);
  EXPECT_EQ(result.at("bytes"), 3005);
  EXPECT_EQ(result.at("bytes_read"), 3005);
  EXPECT_EQ(result.at("archive_bytes"), folder.read("a.harc").size());
  EXPECT_EQ(result.at("unreadable"), json::array());
  EXPECT_EQ(result.at("stats").at("threads"), 2);
}

TEST_F(Printing, NothingButTheArchiveGoesDownItsPipe) {
  const Outcome outcome = shell("harc pack -v --json tree - | harc verify -");
  EXPECT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("tree/b.bin\n"), HasSubstr("\"entries\":4")));
}

TEST_F(Printing, WarningsAreSummedUpHiddenByQuietAndMadeErrorsByStrict) {
  const std::string pack = "(echo tree/b.bin; seq 30) | harc pack --no-sync -T - a.harc";
  EXPECT_THAT(shell(pack), fails_with(0, "30 entries in all vanished"));
  EXPECT_THAT(shell(pack + " 2>&1 | wc -l"), prints("21\n"));
  EXPECT_THAT(shell(pack + " --quiet"), prints(""));
  EXPECT_THAT(shell(pack + " --quiet --strict"), fails_with(3, "'1' vanished"));
  EXPECT_EQ(json_from(pack + " --json").at("vanished").size(), 30);
  EXPECT_THAT(shell("harc list -q a.harc"), prints("tree/b.bin\n"));
  EXPECT_THAT(shell("harc info a.harc").out, AllOf(HasSubstr("vanished"), HasSubstr("20 more")));
}

TEST_F(Printing, ExcludesApplyInTheOrderGivenAndADryRunNamesTheRule) {
  folder.write("rules", "\r\n*.bin\r\n");
  folder.write("tree/#draft#", "");
  const Outcome outcome = shell("harc pack -nv --exclude '!*.bin' -X rules --exclude '#*' tree a");
  EXPECT_THAT(outcome.out, AllOf(ContainsRegex("excluded 'tree/b.bin' by .*rules:2"),
                                 HasSubstr("excluded 'tree/#draft#'"), HasSubstr("\ntree/docs\n")));
  EXPECT_THAT(shell("harc pack -n -X rules --exclude '!*.bin' tree a").out, HasSubstr("b.bin"));
  EXPECT_FALSE(folder.exists("a"));
  EXPECT_THAT(shell("harc pack -X absent tree a"), fails_with(1, "'absent'"));
}

TEST_F(Printing, AnExcludeFileInAnOldCodePageIsWarnedOf) {
  folder.write("rules", "# caf\xe9\ncaf\xc3\xa9\ncaf\xe9\n");
  EXPECT_THAT(shell("harc pack -n -X rules tree a"),
              fails_with(0, "rules:3: 'caf\\xe9' is not UTF-8"));
  EXPECT_EQ(shell("harc pack -nq -X rules tree a").err, "");
}

TEST_F(Printing, ListKeepsEveryNameApartAndOnOneLine) {
  for (const char* name : {"odd/\xfe", "odd/\xff", "odd/a\nb", "odd/\\xfe"}) folder.write(name, "");
  ASSERT_THAT(shell("harc pack -C odd . a.harc"), prints(""));
  EXPECT_THAT(shell("harc list a.harc"), prints("\\\\xfe\na\\nb\n\\xfe\n\\xff\n"));
  EXPECT_THAT(shell("harc list -0 a.harc | tr '\\0' ,"), prints("\\xfe,a\nb,\xfe,\xff,"));
  EXPECT_EQ(json_from("harc list --json a.harc $'\\xfe'").at("path_base64"), "/g==");
  EXPECT_FALSE(json_from("harc list --json a.harc '\\xfe'").contains("path_base64"));
}

TEST_F(Printing, ListShowsDetailsAsLsDoes) {
  ASSERT_THAT(shell("cd tree; chmod 4654 b.bin; touch -d @86400.5 b.bin; ln b.bin c; ln -s c d"),
              prints(""));
  pack_tree();
  EXPECT_THAT(shell("TZ=UTC harc list -l a.harc").out,
              AllOf(ContainsRegex("-rwSr-xr-- [^ ]+ +3000 1970-01-02 00:00:00 tree/b.bin\n"),
                    HasSubstr("tree/c link to tree/b.bin\n"), HasSubstr("tree/d -> c\n")));
  const json entry = json_from("harc list --json a.harc tree/b.bin");
  EXPECT_EQ(entry.at("type"), "file");
  EXPECT_EQ(entry.at("mode"), 04654);
  EXPECT_EQ(entry.at("mtime"), 86400);
  EXPECT_EQ(entry.at("mtime_nsec"), 500'000'000);
  EXPECT_THAT(shell("harc list a.harc tree/absent"), fails_with(1, "'tree/absent' is not in"));
}

TEST_F(Printing, ListEndsQuietlyWhenItsReaderHasSeenEnough) {
  for (int i = 0; i < 1500; ++i)
    folder.write("tree/" + std::string(240, 'n') + std::to_string(i), "");
  pack_tree();
  EXPECT_THAT(shell("harc list a.harc | head -n 1"), prints("tree\n"));
}

TEST_F(Printing, CatTakesARange) {
  pack_tree();
  EXPECT_THAT(shell("harc cat a.harc tree/docs/a.txt --offset 1 --length 3"), prints("lph"));
  EXPECT_THAT(shell("harc cat a.harc tree/b.bin --offset 2K | wc -c"), prints("952\n"));
}

TEST_F(Printing, UnpackNamesWhatItKeptAndTheWayOut) {
  pack_tree();
  folder.write("out/tree/b.bin", "newer");
  EXPECT_THAT(shell("harc unpack a.harc out"),
              AllOf(fails_with(3, "'tree/b.bin'"), fails_with(3, "--overwrite")));
  EXPECT_THAT(shell("harc unpack --overwrite a.harc -C out && diff -r tree out/tree"), prints(""));
}

TEST_F(Printing, InfoTellsTheOriginAndWhereTheSpaceGoes) {
  ASSERT_THAT(shell("harc pack tree a.harc --time 2030-01-31T02:00+01:00 --label nightly && "
                    "harc pack tree b.harc --since a.harc"),
              prints(""));
  const json info = json_from("harc info --json a.harc");
  EXPECT_EQ(info.at("time"), "2030-01-31T01:00:00Z");
  EXPECT_EQ(info.at("label"), "nightly");
  EXPECT_EQ(info.at("sources"), json::array({folder / "tree"}));
  std::map<std::string, int> bytes;
  for (const char* chart : {"folders", "types"}) {
    for (const json& row : info.at(chart)) bytes[row.at("name")] = row.at("bytes");
  }
  EXPECT_EQ(json(bytes).dump(), R"({".bin":3000,".txt":5,"tree":3000,"tree/docs":5})");
  EXPECT_THAT(shell("LC_ALL=C harc info a.harc").out, ContainsRegex("tree/docs +1 +5 B .*% +#+\n"));
  EXPECT_THAT(shell("rm a.harc; harc info b.harc").out, HasSubstr("a.harc (missing)"));
}

TEST_F(Printing, DamageIsNamedAndSalvageTellsWhatItCost) {
  std::mt19937 random(3);
  std::string noise(50'000, '\0');
  for (char& byte : noise) byte = static_cast<char>(random());
  folder.write("tree/noise", noise);
  pack_tree();
  std::string archive = folder.read("a.harc");
  archive[archive.size() / 2] ^= 1;
  folder.write("bad.harc", archive);

  const Outcome verified = shell("harc verify tree/b.bin bad.harc a.harc");
  EXPECT_THAT(verified, AllOf(fails_with(4, "bad.harc: 'tree/noise' is damaged"),
                              fails_with(4, "harc salvage")));
  EXPECT_THAT(shell("harc verify absent bad.harc"), fails_with(1, "tree/noise"));
  EXPECT_THAT(shell("harc salvage bad.harc new.harc"), fails_with(3, "lost 1 entry"));
  EXPECT_THAT(shell("harc salvage a.harc new.harc"), fails_with(1, "--force"));
  EXPECT_THAT(shell("harc salvage -f a.harc new.harc"), fails_with(0, "lost nothing"));
}

}  // namespace
}  // namespace harc::test
