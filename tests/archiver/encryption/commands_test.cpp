// Every command on encrypted archives, and nights with only the public key.
#include <fmt/format.h>

#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class Encrypted : public BackupTest {
 protected:
  Encrypted() {
    folder.write("src/telltale", "a confidential line\n" + noise(1, 2 * kMebibyte));
    must("harc keygen -q key >pub; harc keygen -q other >other.pub");
  }

  Outcome night(int day, const std::string& more = "-R pub") const {
    return shell(
        fmt::format("HARC=harc '{}' --no-sync --time 2020-01-{:02} --state-dir src/state {} src b",
                    source_path("scripts/harc-nightly"), day, more));
  }
  std::string kinds() const {
    return must(R"(ls b/*.harc | sed -E 's/.*-(....)\.harc/\1/' | xargs)");
  }
};

TEST_F(Encrypted, EveryCommandWorksWithAKeyAndNoneWithout) {
  must(
      "harc pack --verify -R pub src b/1; echo more >>src/telltale; harc pack --verify -R "
      "other.pub -i key --since b/1 src b/2");
  for (const char* command :
       {"list b/2", "info b/2", "verify b/2", "diff b/2 src", "cat b/2 src/telltale",
        "unpack b/2 out", "export b/2 out.tar", "catalog b/2 c", "salvage b/2 saved",
        "pack -R pub --reuse b/2 src reused", "verify --base-dir b - < <(cat b/2)"}) {
    SCOPED_TRACE(command);
    EXPECT_THAT(shell(fmt::format("harc {}", command)),
                fails_with(1, "is encrypted; give its secret key"));
    EXPECT_THAT(shell(fmt::format("harc {} -i key", command)), fails_with(1, "another key"));
    EXPECT_EQ(shell(fmt::format("HARC_IDENTITY=key harc {} -i other >/dev/null", command)).status,
              0);
  }
  must("diff -r src out/src");
  EXPECT_EQ(must("head -qn 1 saved reused | uniq"), "age-encryption.org/v1\n");
}

TEST_F(Encrypted, NothingTurnsClearUnlessAsked) {
  must("harc pack -R pub --catalog c src b/1");
  EXPECT_THAT(shell("harc pack --since c src b/2"), fails_with(1, "--no-encryption"));
  EXPECT_THAT(shell("harc pack -i key --reuse b/1 src b/2"), fails_with(1, "--no-encryption"));
  EXPECT_THAT(shell("harc pack -i key --since b/1 src b/2"), fails_with(1, "--no-encryption"));
  EXPECT_THAT(shell("harc pack -i key --no-encryption --reuse b/1 src b/2 && harc verify b/2"),
              prints(""));
  EXPECT_THAT(shell("harc pack -R pub --reproducible src b/3"), fails_with(2, "--reproducible"));
  EXPECT_THAT(shell("harc pack -r $(tail -1 key) src b/3").err, Not(HasSubstr("AGE-SECRET-KEY-1")));
}

TEST_F(Encrypted, AgreesWithTheStockAge) {
  if (shell("type age").status != 0) GTEST_SKIP() << "needs age";
  must(
      "age-keygen -y key | cmp - pub; harc pack -R pub src b/1; age -d -i key b/1 | harc unpack - "
      "out; diff -r src out/src");
  must(
      "age-keygen -o theirs; harc pack src - | age -r $(age-keygen -y theirs) >b/2; harc cat -i "
      "theirs b/2 src/telltale | cmp - src/telltale");
}

TEST_F(Encrypted, APassphraseFromAWindowsEditorOpensTheSameArchive) {
  folder.write("plain", "open sesame\n");
  folder.write("windows", "\xEF\xBB\xBFopen sesame\r\nsecond line\r\n");
  must("harc pack --passphrase-file windows src b/1");
  EXPECT_THAT(shell("harc cat --passphrase-file plain b/1 src/a"), prints("alpha\n"));
  EXPECT_THAT(shell("harc cat --passphrase-file <(echo 'open sesame ') b/1 src/a"),
              fails_with(1, "with a space"));
  EXPECT_THAT(shell("harc cat b/1 src/a"), fails_with(1, "--passphrase-file"));
}

TEST_F(Encrypted, AlteredOrCutArchivesAreDamaged) {
  must("harc pack -R pub src sound");
  for (const char* harm : {"printf x | dd of=b/1 bs=1 seek=1500000 conv=notrunc; printf y | dd "
                           "of=b/1 bs=1 seek=1500001 conv=notrunc",
                           "truncate -s -1 b/1", "truncate -s 1M b/1", "echo >>b/1"}) {
    must(std::string("cp sound b/1; ") + harm);
    EXPECT_EQ(shell("harc verify -i key b/1").status, 4) << harm;
    EXPECT_EQ(shell("cat b/1 | harc verify -i key -").status, 4) << harm;
  }
}

TEST_F(Encrypted, NightsNeedNoSecretKeyAndLeaveNothingReadable) {
  for (int day = 1; day <= 10; ++day) {
    must("date +%N >>src/telltale");
    ASSERT_THAT(night(day, "-R pub --keep-last 2 --label telltale --codec store"), prints(""));
  }
  EXPECT_EQ(kinds(), "full incr incr\n");
  EXPECT_EQ(must("ls b | grep -c parity"), "3\n");
  EXPECT_EQ(shell("(ls b; cat b/*) | grep -a -e telltale -e confidential").status, 1);
  must("harc unpack -i key $(ls b/*.harc | tail -1) out; rm -r src/state; diff -r src out/src");
}

TEST_F(Encrypted, AnyDoubtAboutTheBaseLeadsToAFullBackup) {
  int day = 0;
  const auto next = [&](const char* more = "-R pub") {
    return night(++day, std::string("--keep-last 99 --full-every 99 ") + more);
  };
  const char* const salvage =
      "f=$(ls b/*full.harc | tail -1); rm $f.parity; echo damage | dd of=$f bs=1M seek=1 "
      "conv=notrunc; harc salvage -i key $f s || mv s $f; harc protect $f";
  EXPECT_THAT(next(), prints(""));
  for (const char* harm :
       {"rm src/state/*.catalog", "echo junk >src/state/*.catalog", "cp old src/state/*.catalog",
        "rm $(ls b/*full.harc | tail -1)", "rm $(ls b/*full.harc | tail -1).parity", salvage,
        "dd if=/dev/zero of=$(ls b/*full.harc | tail -1) bs=500k seek=1 count=1 conv=notrunc"}) {
    must("cp src/state/*.catalog old");
    EXPECT_EQ(next().status, 0);
    EXPECT_THAT(kinds(), testing::EndsWith("incr\n")) << harm;
    must(harm);
    EXPECT_THAT(next(), fails_with(0, "this is a full backup")) << harm;
    EXPECT_THAT(kinds(), testing::EndsWith("full\n")) << harm;
    must("harc verify -i key $(ls b/*.harc | tail -1)");
  }
  EXPECT_THAT(next("-R other.pub"), fails_with(0, "the recipients have changed"));
}

TEST_F(Encrypted, TheShrinkGuardHoldsOnFullNightsToo) {
  night(1);
  must("rm src/telltale");
  EXPECT_THAT(night(2), fails_with(1, "--accept-shrink"));
  EXPECT_THAT(night(2, "-R pub --full"), fails_with(1, "--accept-shrink"));
  must("rm src/state/*");
  EXPECT_THAT(night(2), fails_with(1, "--accept-shrink"));
  EXPECT_THAT(night(2, "-R $(tail -1 key)").err, Not(HasSubstr("AGE-SECRET-KEY-1")));
  EXPECT_THAT(night(2, "-R pub --state-dir b/state"), fails_with(2, "must not lie in"));
}

}  // namespace
}  // namespace harc::test
