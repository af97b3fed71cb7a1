// Parity as users meet it: pack, protect, repair, and readers that mend by themselves.
#include <fmt/format.h>

#include "archiver/recover/repair.h"
#include "archiver/unpack/unpack.h"
#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

using testing::HasSubstr;

class Parity : public BackupTest {
 protected:
  Parity() { folder.write("src/large", noise(1, 3 * kMebibyte)); }

  void pack_protected(const std::string& more = "") const {
    must("harc pack --no-sync --parity 5 " + more +
         " src b/1; cp b/1 sound; cp b/1.parity sound.p");
  }
  void zero(const std::string& name, size_t at, size_t count) const {
    std::string bytes = folder.read(name);
    folder.write(name, bytes.replace(at, count, count, '\0'));
  }
  void expect_repaired() const {
    EXPECT_EQ(shell("harc repair -n b/1").status, 4);
    EXPECT_THAT(
        shell(
            "harc repair -q b/1 && cmp b/1 sound && cmp b/1.parity sound.p && harc repair -qn b/1"),
        prints(""));
    EXPECT_EQ(must("ls b | xargs"), "1 1.parity\n");
  }
};

TEST_F(Parity, PackAndProtectWriteTheSameAndLeaveTheArchiveAlone) {
  must(
      "harc pack --reproducible src plain; harc pack --reproducible --parity 5 --archive-mode 640 "
      "src b/1; cmp plain b/1");
  must("harc protect plain; cmp plain.parity b/1.parity");
  must("harc pack --reproducible --parity-file piped src - >/dev/null; cmp piped b/1.parity");
  EXPECT_EQ(must("stat -c %a b/1.parity plain.parity | xargs"), "640 600\n");
  EXPECT_THAT(must("harc info b/1"), HasSubstr("5.0% in b/1.parity"));
  EXPECT_THAT(shell("harc pack --parity 5 src - >/dev/null"), fails_with(2, "--parity-file"));
  EXPECT_THAT(shell("harc pack --parity-file no/p src b/2"), fails_with(3, "its parity is not"));
  EXPECT_THAT(shell("harc pack --parity-file plain src b/3"), fails_with(1, "not a parity file"));
  EXPECT_THAT(shell("harc list b/1.parity"), fails_with(4, "is a parity file"));
}

TEST_F(Parity, ReadersAndRepairGetPastEachKindOfDamage) {
  must("harc keygen -q key >pub");
  for (const char* options : {"", "-R pub", "--reproducible"}) {
    pack_protected(std::string("-f ") + options);
    for (const char* harm :
         {"dd if=/dev/zero of=b/1 bs=100k count=1 conv=notrunc status=none",
          "dd if=/dev/urandom of=b/1 bs=100k seek=11 count=1 conv=notrunc status=none",
          "truncate -s -100001 b/1", "tail -c +50001 sound >b/1", "echo more >>b/1"}) {
      SCOPED_TRACE(fmt::format("{}: {}", options, harm));
      must(harm + std::string("; cp b/1 damaged"));
      EXPECT_THAT(shell("rm -rf out; harc unpack --no-sync -i key b/1 out && diff -r src out/src"),
                  fails_with(0, "parity"));
      EXPECT_THAT(shell("harc cat -i key --parity-file b/1.parity - src/large < <(cat b/1) | cmp - "
                        "src/large"),
                  fails_with(0, ""));
      EXPECT_THAT(shell("harc verify -i key b/1"), fails_with(4, "harc repair"));
      must("cmp b/1 damaged");
      expect_repaired();
    }
  }
}

TEST_F(Parity, AnyOneByteOfEitherFileCostsNothing) {
  must("rm src/large");
  pack_protected();
  const std::string archive = folder.read("sound");
  const std::string parity_bytes = folder.read("sound.p");
  const size_t step = std::getenv("HARC_EXHAUSTIVE") != nullptr ? 1 : 13;
  for (size_t at = 0; at < archive.size() + parity_bytes.size();
       at += at < archive.size() ? 1 : step) {
    at < archive.size() ? rot("b/1", at) : rot("b/1.parity", at - archive.size());
    Report report;
    repair({.read = {.archive = folder / "b/1", .threads = 1}, .sync = false}, report);
    ASSERT_EQ(report.outcome(), harc::Outcome::done) << at;
    ASSERT_TRUE(folder.read("b/1") == archive && folder.read("b/1.parity") == parity_bytes) << at;
  }
}

TEST_F(Parity, AParityFileThatHasLostItsChecksumsIsWrittenAnewOnlyForASoundArchive) {
  pack_protected();
  must("truncate -s 200 b/1.parity");
  rot_middle("b/1");
  EXPECT_THAT(shell("harc repair b/1"), fails_with(4, "'src/large' is damaged"));
  must("cp sound b/1");
  expect_repaired();
}

TEST_F(Parity, SectorsThatCannotBeReadAreMendedIntoANewFile) {
  pack_protected();
  struct stat bad {};
  ASSERT_EQ(::stat((folder / "b/1").c_str(), &bad), 0);
  // The old file must not pass its number on.
  must("ln b/1 failing");
  {
    // A read that fails, and then two of the single sectors that are tried instead.
    int reads = 0;
    const ScopedHook hook([&](io::Call call, int descriptor, std::string_view) {
      struct stat file {};
      const bool is_bad =
          call == io::Call::read && ::fstat(descriptor, &file) == 0 && file.st_ino == bad.st_ino;
      reads += is_bad ? 1 : 0;
      return io::Fault{is_bad && reads >= 4 && reads <= 6 ? EIO : 0};
    });
    Report report;
    EXPECT_NE(repair({.read = {.archive = folder / "b/1"}}, report).found.unreadable_sectors, 0);
    EXPECT_EQ(report.outcome(), harc::Outcome::done);
  }
  must("cmp b/1 sound; [[ ! b/1 -ef failing ]]");
}

TEST_F(Parity, PastItsReachTheFilesAreNamedAndNothingWrongIsWritten) {
  pack_protected();
  zero("b/1", kMebibyte + 50'000, kMebibyte / 2);
  must("cp b/1 damaged");
  EXPECT_THAT(shell("harc repair b/1"), fails_with(4, "'src/large' is damaged"));
  must("cmp b/1 damaged; cmp b/1.parity sound.p");
  EXPECT_EQ(shell("harc unpack b/1 out").status, 4);
  EXPECT_EQ(must("ls out/src | xargs"), "a dir\n");
  EXPECT_EQ(shell("harc protect b/1").status, 4);
  must("cmp b/1.parity sound.p");
}

TEST_F(Parity, AnotherArchivesChangesNothingHoweverAlike) {
  must("harc keygen -q key >pub");
  for (const char* options : {"", "-R pub", "--reproducible --codec store"}) {
    for (const bool is_tiny : {false, true}) {
      SCOPED_TRACE(fmt::format("{} {}", options, is_tiny));
      folder.write("src/large", noise(1, is_tiny ? 10 : kMebibyte));
      const auto pack_with = [&](const char* text, const char* name) {
        must(fmt::format(
            "echo {} >src/a; touch -d @1 src/a src; harc pack -f --no-sync --parity 5 {} src {}",
            text, options, name));
      };
      pack_with("one", "other");
      pack_with("two", "b/1");
      must("cp other.parity b/1.parity");
      for (const bool is_damaged : {false, true}) {
        if (is_damaged) rot("b/1", folder.read("b/1").size() - 30);
        must("cp b/1 before");
        EXPECT_THAT(shell("harc repair b/1"), fails_with(1, "another archive"));
        EXPECT_THAT(shell("harc cat -i key b/1 src/a").out,
                    testing::AnyOf("two\n", is_damaged ? "" : "two\n"));
        must("cmp b/1 before");
      }
    }
  }
}

TEST_F(Parity, ASmallFileThatSharesNothingWithItIsNeverOverwritten) {
  must(
      "harc keygen -q key >pub; head -c 9000 src/large >old; harc pack -R pub --parity 5 old b/1; "
      "cp b/1 sound; harc pack -R pub src/a new");
  rot("new", 3);
  for (const char* other : {"cat new", "echo a letter", "head -c 5000 src/large"}) {
    must(fmt::format("{} >b/1; cp b/1 before", other));
    EXPECT_THAT(shell("harc repair b/1"), fails_with(1, "another archive")) << other;
    must("cmp b/1 before");
  }
  // Its own, with no sector whole, or nothing left at all.
  must("cp sound b/1");
  for (size_t at = 3; at < 9000; at += 4096) rot("b/1", at);
  must("harc repair b/1; cmp b/1 sound; : >b/1; harc repair b/1; cmp b/1 sound");
}

TEST_F(Parity, ReplacesNothingButParity) {
  must("harc pack src b/1.parity; cp b/1.parity before");
  EXPECT_THAT(shell("harc pack --parity 5 src b/1"), fails_with(3, "not a parity file"));
  EXPECT_THAT(shell("harc protect b/1"), fails_with(1, "not a parity file"));
  must("cmp b/1.parity before");
  EXPECT_EQ(shell("harc pack --parity 5 --catalog b/2.parity src b/2").status, 2);
}

TEST_F(Parity, ThatOfASalvagesOriginalChangesNothing) {
  pack_protected();
  must("harc salvage -q b/1 new; mv new b/1");
  EXPECT_THAT(shell("harc repair b/1"), fails_with(1, "another archive"));
  EXPECT_THAT(shell("harc verify b/1"), prints(""));
}

TEST_F(Parity, GoesWithItsArchive) {
  pack_protected();
  must("harc pack src b/1");
  EXPECT_THAT(shell("harc repair b/1"), fails_with(1, "has no parity"));
  must("harc protect b/1; harc pack --parity 5 src b/2; harc prune --keep-last 1 b");
  EXPECT_EQ(must("ls b | xargs"), "2 2.parity\n");
  must("harc pack --parity 5 src src/inside; harc pack --parity 5 src src/inside");
  EXPECT_THAT(must("harc list src/inside"), testing::Not(HasSubstr("inside")));
  EXPECT_THAT(shell("harc diff src/inside src").out, testing::Not(HasSubstr("inside")));
}

TEST_F(Parity, MendsBasesAndFeedsSalvage) {
  pack_protected();
  must("harc pack --since b/1 src b/2");
  zero("b/1", 0, 5000);
  rot_middle("b/1");
  EXPECT_EQ(restore_faults("b/2"), "");
  EXPECT_THAT(shell("harc verify b/2"), fails_with(4, "'b/1' is damaged, and is read with"));
  EXPECT_THAT(shell("harc salvage b/1 new"), fails_with(0, "lost nothing"));
}

TEST_F(Parity, TheNightlyScriptRepairsABaseInsteadOfStartingAgain) {
  const std::string nightly =
      fmt::format("HARC=harc '{}' --no-sync --parity 5 src b", source_path("scripts/harc-nightly"));
  must(nightly +
       "; cp b/*.harc sound; dd if=/dev/zero of=$(ls b/*.harc) bs=9k seek=99 count=1 conv=notrunc");
  EXPECT_THAT(shell(nightly), fails_with(0, "is repaired"));
  must("cmp sound b/*full.harc; ls b/*incr.harc.parity");
}

}  // namespace
}  // namespace harc::test
