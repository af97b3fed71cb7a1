// What the real program says and does when an archive is damaged.
#include "tests/support/outcome_matchers.h"
#include "tests/support/snapshot.h"
#include "tests/support/temp_folder.h"
#include "tests/support/tree.h"

namespace harc::test {
namespace {

using testing::AllOf;
using testing::FieldsAre;
using testing::HasSubstr;
using testing::Not;

class Salvage : public testing::Test {
 protected:
  void SetUp() override {
    for (const std::string name : {"a", "b", "c"}) {
      folder_.write("t/" + name, "content of " + name + noise(name[0], 2000));
    }
    ASSERT_THAT(sh("harc pack t a.harc --codec store --no-sync"), prints(""));
  }

  Outcome sh(const std::string& script) { return run_shell(folder_, script); }

  void spoil(const std::string& archive, const std::string& text) {
    std::string bytes = folder_.read(archive);
    bytes.at(bytes.find(text)) ^= 1;
    folder_.write(archive, bytes);
  }

  TempFolder folder_;
};

TEST_F(Salvage, OfASoundArchiveLosesNothing) {
  EXPECT_THAT(sh("harc salvage a.harc new.harc"), FieldsAre(0, "", HasSubstr("lost nothing")));
  EXPECT_THAT(sh("cat a.harc | harc salvage -q - - | harc unpack - dest --no-sync"), prints(""));
  EXPECT_EQ(differences(folder_ / "t", folder_ / "dest/t"), "");
}

TEST_F(Salvage, IsSuggestedByEachReaderWhichNamesTheFile) {
  spoil("a.harc", "content of b");
  for (const char* command :
       {"harc verify a.harc", "harc unpack a.harc dest --no-sync", "harc cat a.harc t/b"}) {
    EXPECT_THAT(sh(command),
                FieldsAre(4, "", AllOf(HasSubstr("'t/b'"), HasSubstr("harc salvage"))));
  }
  EXPECT_THAT(sh("ls -A dest/t"), prints("a\nc\n"));
}

TEST_F(Salvage, NamesItsLossesAndTheNewArchiveRemembersThem) {
  spoil("a.harc", "content of b");
  EXPECT_THAT(sh("harc salvage a.harc new.harc --json"),
              FieldsAre(3, HasSubstr(R"("lost":["t/b"])"), HasSubstr("'t/b'")));
  EXPECT_THAT(sh("harc verify new.harc"), fails_with(3, "'t/b'"));
  EXPECT_THAT(sh("harc salvage new.harc newer.harc"), fails_with(3, "'t/b'"));
}

TEST_F(Salvage, RemembersUnnamedLossesEvenIfItsSummaryIsLost) {
  ASSERT_EQ(sh("head -c -700 a.harc > cut; harc salvage cut new.harc").status, 3);
  EXPECT_THAT(sh("harc verify new.harc"), fails_with(3, "may be missing"));
  EXPECT_THAT(sh("head -c -70 new.harc > cut; harc salvage cut newer.harc"),
              fails_with(3, "may be missing"));
}

TEST_F(Salvage, IsSuggestedForTheMiddleOfAnArchiveButNotForOtherFiles) {
  EXPECT_THAT(sh("head -c -9 a.harc | tail -c +9 > middle; harc list middle"),
              fails_with(4, "harc salvage"));
  EXPECT_THAT(sh("harc salvage middle new.harc"), fails_with(0, "lost nothing"));
  for (const char* command : {"harc list t/a", "harc salvage t/a none", "false | harc verify -",
                              "false | harc unpack - none", "false | harc salvage - none"}) {
    EXPECT_THAT(
        sh(command),
        FieldsAre(4, "", AllOf(HasSubstr("not a harc archive"), Not(HasSubstr("harc salvage")))));
  }
  EXPECT_FALSE(folder_.exists("none"));
}

TEST_F(Salvage, NeverAltersItsInputAndReplacesNothingUnasked) {
  const std::string before = folder_.read("a.harc");
  for (const char* command :
       {"harc salvage -f a.harc a.harc", "ln -s a.harc link; harc salvage -f a.harc link",
        "harc salvage -f - a.harc < a.harc", "harc salvage a.harc - 1<> a.harc"}) {
    EXPECT_THAT(sh(command), fails_with(1, "never alters its input")) << command;
  }
  EXPECT_EQ(folder_.read("a.harc"), before);
  EXPECT_THAT(sh("harc salvage a.harc t/a"), fails_with(1, "--force"));
}

TEST_F(Salvage, NeverMistakesAnInnerArchiveForTheOuter) {
  // Reproducible archives share one identity, so that only the masks keep them apart.
  ASSERT_THAT(sh("mkdir o; harc pack t o/inner.harc --reproducible --codec store"), prints(""));
  for (const std::string form :
       {"--codec store", "--codec huffman", "--codec lz", "--codec zstd", "--solid"}) {
    SCOPED_TRACE(form);
    ASSERT_THAT(sh("rm -f outer new; harc pack o outer --no-sync --reproducible " + form),
                prints(""));
    const std::string outer = folder_.read("outer");
    const std::string marker = outer.substr(0, 8);
    std::vector<size_t> records;
    for (size_t at = 0; at < outer.size(); at = outer.find(marker, at + 1)) records.push_back(at);
    ASSERT_EQ(records.size(), 8);

    folder_.write("payload", outer.substr(records[2] + 1, records[3] - records[2] - 1));
    EXPECT_THAT(sh("harc salvage payload new"), fails_with(4, "not a harc archive"));
    folder_.write("headless", outer.substr(records[2] + 1));
    EXPECT_THAT(sh("harc salvage headless new --no-sync 2> log; harc cat new o/inner.harc"),
                prints(folder_.read("o/inner.harc")));
  }
}

TEST_F(Salvage, OfTwoArchivesInOneFileDoesNotClaimToHaveSavedAll) {
  for (const std::string option : {"", "--reproducible"}) {
    ASSERT_THAT(sh("for f in a b; do harc pack t/$f $f --no-sync " + option + "; done"),
                prints(""));
    EXPECT_THAT(sh("cat a b > both; harc salvage -f both new"), fails_with(3, "more than one"));
    EXPECT_THAT(sh("harc list new").out, testing::AnyOf("a\n", "b\n"));
    EXPECT_EQ(sh("harc verify - < <(cat both)").status, 4);
  }
}

TEST_F(Salvage, SavesACopyThatWasBegunTwice) {
  EXPECT_THAT(sh("{ head -c 3000 a.harc; cat a.harc; } > twice; harc salvage twice new"),
              fails_with(0, "lost nothing"));
}

TEST_F(Salvage, OfABaseKeepsItsIncrementsWorking) {
  for (const std::string option : {"", "--solid"}) {
    ASSERT_THAT(sh("rm -rf dest *.harc; harc pack t a.harc --no-sync " + option +
                   " && harc pack t next.harc --no-sync --since a.harc"),
                prints(""));
    // Without its start, all of the base's blocks have moved.
    ASSERT_EQ(sh("tail -c +99 a.harc > cut; rm a.harc; harc salvage cut new.harc").status, 0);
    EXPECT_THAT(sh("rm cut; harc unpack next.harc dest --no-sync"), prints(""));
    EXPECT_EQ(differences(folder_ / "t", folder_ / "dest/t"), "");
  }
}

TEST_F(Salvage, OfAnIncrementTellsOfItsBasesAndKeepsReferringToThem) {
  ASSERT_THAT(sh("ln t/b t/twin; mkdir far; harc pack t next.harc --no-sync --since a.harc; "
                 "cp a.harc far/"),
              prints(""));
  EXPECT_THAT(sh("harc salvage next.harc a.harc --force"), fails_with(1, "depends on 'a.harc'"));
  spoil("a.harc", "content of b");
  EXPECT_THAT(
      sh("harc salvage next.harc 1"),
      FieldsAre(3, "",
                AllOf(HasSubstr("'t/twin' is lost: in the base"), HasSubstr("lost 2 entries"))));
  EXPECT_THAT(sh("rm a.harc; harc salvage next.harc 2"), fails_with(3, "needs it too"));
  EXPECT_THAT(sh("harc salvage next.harc 3 --base-dir far"), fails_with(0, "lost nothing"));
  EXPECT_THAT(sh("harc verify 1 2 3 --base-dir far"), prints(""));
}

}  // namespace
}  // namespace harc::test
