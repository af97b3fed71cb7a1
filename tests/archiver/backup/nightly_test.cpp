// scripts/harc-nightly, its units, and the recipes of the manual.
#include <fmt/format.h>

#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

using testing::HasSubstr;

class Nightly : public BackupTest {
 protected:
  Outcome nightly(const std::string& arguments) const {
    return shell("HARC=harc " + script + " " + arguments);
  }

  Outcome night(const std::string& date, const std::string& more = "") const {
    return nightly("--no-sync --time " + date + " " + more + " src b");
  }

  // "01-31-full 02-01-incr"
  std::string nights() const {
    return must(R"(echo -n $(ls b | sed -E 's/.*-(..-..)T.*Z(-....)\.harc$/\1\2/'))");
  }

  const std::string script = "'" + source_path("scripts/harc-nightly") + "'";
};

TEST_F(Nightly, RunsInSilenceAgainAndAgainWithNoOption) {
  for (int run = 0; run < 3; ++run) {
    folder.write("src/a", std::to_string(run));
    EXPECT_THAT(nightly("src b"), prints(""));
  }
  EXPECT_EQ(must("ls b | grep -o '....\\.harc$' | xargs"), "full.harc incr.harc incr.harc\n");
  EXPECT_EQ(restore_faults("$(ls b/* | tail -1)"), "");
}

TEST_F(Nightly, MakesAFullBackupEachWeekAndPrunesWhatNoneNeeds) {
  for (const char* date :
       {"2020-01-01T03:50", "2020-01-02", "2020-01-07T03:50", "2020-01-08T03:30"})
    EXPECT_THAT(night(date, "--keep-daily 2"), prints(""));
  EXPECT_EQ(nights(), "01-01-full 01-07-incr 01-08-full");
  night("2020-01-09", "--keep-daily=2 --full");
  night("2020-01-11", "--keep-daily 2 --full-every 2");
  EXPECT_EQ(nights(), "01-09-full 01-11-full");
}

TEST_F(Nightly, AnEmptyMountPointFailsEveryRunAndNothingIsPruned) {
  night("2020-01-01");
  night("2020-01-02");
  must("mv src disk; mkdir src");
  for (const char* date : {"2020-01-03", "2020-01-04", "2020-03-01"})
    EXPECT_THAT(night(date, "--keep-last 1"), fails_with(1, "--accept-shrink"));
  must("echo junk >$(ls b/*incr.harc)");
  EXPECT_THAT(night("2020-01-05", "--keep-last 1"), fails_with(1, "has shrunk by"));
  EXPECT_EQ(nights(), "01-01-full 01-02-incr");
  EXPECT_EQ(night("2020-01-06", "--accept-shrink").status, 0);
  EXPECT_THAT(night("2020-01-07"), prints(""));
}

TEST_F(Nightly, HintsOnlyAtTheRealCauseOfAFailure) {
  const Outcome outcome = nightly(
      "--from-command 'x=echo the tree has shrunk by No space left on device | tee /dev/stderr "
      ">&8; false' src b");
  EXPECT_THAT(outcome, fails_with(1, "no backup was made"));
  EXPECT_THAT(outcome.err, testing::Not(testing::ContainsRegex("accept-shrink|make room")));
  if (!can_mount()) GTEST_SKIP() << "cannot mount a small disk";
  folder.write("src/large", noise(1, 100'000));
  const Outcome full =
      with_mounts("mount -t tmpfs -o size=16k none b; HARC=harc " + script + " src b");
  EXPECT_THAT(full, fails_with(1, "the backup disk is full"));
  EXPECT_THAT(full.err, testing::Not(HasSubstr("accept-shrink")));
}

TEST_F(Nightly, AFolderThatCannotBeLockedGetsItsBackupAndIsNotPruned) {
  night("2020-01-01");
  must("mkdir bin; printf '#!/bin/sh\\nexit 71' >bin/flock; chmod +x bin/flock");
  EXPECT_THAT(shell("PATH=$PWD/bin:$PATH HARC=harc " + script + " --keep-last 1 src b"),
              fails_with(3, "cannot be locked"));
  EXPECT_EQ(must("ls b | wc -l"), "2\n");
}

TEST_F(Nightly, AnUnusableBaseLeadsToAFullBackupAndAWarning) {
  folder.write("src/large", noise(1, 100'000));
  for (const std::string mishap :
       {"rm *full*", "truncate -s 50K *full*", "truncate -s 0 *incr*", "truncate -s -1 *incr*",
        "printf rot | dd of=$(ls *full*) bs=1 seek=50000 conv=notrunc"}) {
    must("rm -f b/*");
    night("2020-01-01");
    night("2020-01-02");
    must("cd b; " + mishap);
    EXPECT_THAT(night("2020-01-03"), fails_with(0, "warning")) << mishap;
    EXPECT_EQ(restore_faults("b/*01-03*full.harc"), "") << mishap;
  }
}

TEST_F(Nightly, BuildsOnNothingThatIsDatedInTheFuture) {
  for (const char* date : {"2020-01-01", "2999-12-31", "2020-01-02"}) night(date, "--keep-last 1");
  EXPECT_EQ(nights(), "01-01-full 01-02-incr 12-31-full");
}

TEST_F(Nightly, AnIncompleteBackupIsLoudAndStillPrunes) {
  night("2020-01-01");
  must("echo src >list; echo gone >>list");
  const std::string options = "--full --keep-last 1 --label x --strict -T list b";
  EXPECT_THAT(nightly(options), fails_with(3, "is incomplete"));
  EXPECT_THAT(nightly(options), fails_with(3, "gone"));
  EXPECT_EQ(must("ls b/x-* | wc -l; ls b | wc -l"), "1\n2\n");
}

TEST_F(Nightly, AHeldLockAMissingFolderAndAFailedDumpAreLoud) {
  EXPECT_THAT(nightly("--from-command \"x=" + script + " src b\" src b"), fails_with(1, "lock"));
  EXPECT_THAT(nightly("src absent"), fails_with(1, "'absent' does not exist"));
  EXPECT_THAT(nightly("absent b"), fails_with(1, "absent"));
  EXPECT_THAT(nightly("b/. b"), fails_with(1, "itself a source"));
  for (const char* wrong :
       {"b", "src b --label", "--keep-last x src b", "--since x src b", "--stdin-name x src b",
        "-T - b", "-X /dev/./stdin src b <src/a", "--read-special <(echo) b",
        "--read-special /dev/stdin src b", "--unheard-of src b"}) {
    EXPECT_EQ(nightly(wrong).status, 2) << wrong;
  }
  EXPECT_THAT(nightly("-xn src b"), testing::FieldsAre(0, HasSubstr("src/dir/b\n"), ""));
  EXPECT_EQ(must("ls -A . b | xargs"), ".: b src b:\n");
}

TEST_F(Nightly, LeavesOutItsFolderAndPassesOptionsAndOddNamesOn) {
  must("mkdir -- 'src/my [b]' '-two words'");
  for (int run = 0; run < 2; ++run) {
    EXPECT_THAT(
        nightly("-xj2 --exclude a --codec=zstd --label 'a/b c' -- src '-two words' src/my*"),
        prints(""));
  }
  EXPECT_EQ(must("harc list src/my*/a_b_c-*incr.harc"), "-two words\nsrc\nsrc/dir\nsrc/dir/b\n");
}

TEST_F(Nightly, KnowsEveryOptionOfPackThatTakesAValue) {
  EXPECT_EQ(
      must("harc pack --help | grep -oE '^ +(-., )?--[a-z-]+ [A-Z]' | "
           "grep -oE -- '-[a-zA-Z-]+' >options; test -s options; "
           "for option in $(<options); do { " +
           script + " $option 2>&1 || true; } | grep -q 'needs a value' || echo $option; done"),
      "");
}

TEST_F(Nightly, FindsHarcInstalledAndInACheckoutWithCronsPath) {
  must(
      "mkdir -p bin checkout/{scripts,build}; ln -s $(type -P harc) bin; cp -P bin/harc "
      "checkout/build\n"
      "cp " +
      script + " bin; cp bin/harc-nightly checkout/scripts; ln -s checkout/scripts/* link");
  for (const std::string program : {"bin/harc-nightly", "checkout/scripts/harc-nightly", "./link"})
    EXPECT_THAT(shell("env -i PATH=/usr/bin:/bin " + program + " src b"), prints("")) << program;
}

TEST_F(Nightly, SystemdAcceptsTheUnits) {
  if (shell("type systemd-analyze").status != 0) GTEST_SKIP() << "needs systemd-analyze";
  must("cp '" + source_path("scripts/systemd") + "'/* b; cp " + script + " .");
  EXPECT_THAT(shell(R"(sed -i "s|^ExecStart=harc|ExecStart=$PWD/harc|" b/*.service
                       systemd-analyze verify b/* 2>&1 | grep harc)")
                  .out,
              "");
}

// These run the manual's own text. A stand-in for ssh runs each command here.
class Recipe : public BackupTest {
 protected:
  Recipe() {
    build_tree(folder / "photos", random_tree(seed, folder.path(), 40));
    folder.write("bin/ssh", "#!/bin/sh\nshift\nexec sh -c \"$*\"\n");
    must("chmod +x bin/ssh; mkdir backups");
  }

  // The examples under a heading.
  Outcome follow(const std::string& heading) const {
    return shell(
        "export PATH=$PWD/bin:$PATH HOME=$PWD RCLONE_CONFIG_REMOTE_TYPE=local RCLONE_RETRIES=1\n"
        "sed -n '/^#* " +
        heading + "/,/^##/p' '" + source_path("docs/recipes.md") +
        "' | sed -n '/^```sh/,/^```$/{/^```/!p}' >recipe; bash -e recipe");
  }

  void expect_round_trip_and_no_harm_from_a_failure(const std::string& heading) const {
    const Outcome outcome = follow(heading);
    EXPECT_EQ(outcome.status, 0) << outcome;
    EXPECT_EQ(differences(folder / "photos", folder / "restored/photos"), "") << "seed " << seed;
    must("cp backups/photos.harc before; mv photos gone");
    EXPECT_THAT(follow(heading).err, HasSubstr("cannot read the source"));
    must("cmp before backups/photos.harc");
  }

  void expect_increments_that_skip_a_failed_upload(const std::string& heading) const {
    folder.write("photos/large", noise(1, kMebibyte));
    EXPECT_EQ(follow(heading).status, 0);
    must("echo more >>photos/large; cp photos.catalog before; mv backups away; touch backups");
    EXPECT_NE(follow(heading).status, 0);
    must("cmp before photos.catalog; rm backups; mv away backups");
    EXPECT_EQ(follow(heading).status, 0);
    must(
        "last=$(ls backups/*.harc | tail -1); (($(stat -c %s $last) < 200000)); harc unpack $last "
        "restored");
    EXPECT_EQ(differences(folder / "photos", folder / "restored/photos"), "") << "seed " << seed;
  }

  const uint64_t seed = test_seed(4);
};

TEST_F(Recipe, OverSsh) {
  expect_round_trip_and_no_harm_from_a_failure("To a host");
}

TEST_F(Recipe, ThroughRclone) {
  if (shell("type rclone").status != 0) GTEST_SKIP() << "needs rclone";
  expect_round_trip_and_no_harm_from_a_failure("To object storage");
}

TEST_F(Recipe, IncrementsOverSsh) {
  expect_increments_that_skip_a_failed_upload("With ssh");
}

TEST_F(Recipe, IncrementsThroughRclone) {
  if (shell("type rclone").status != 0) GTEST_SKIP() << "needs rclone";
  expect_increments_that_skip_a_failed_upload("With rclone");
}

TEST_F(Recipe, ShardsRestoreSideBySide) {
  if (shell("type fpart parallel").status != 0) GTEST_SKIP() << "needs fpart and GNU parallel";
  // fpart and find give up on paths past the kernel's limit, and the name ":" is this host.
  must(
      "find photos -mindepth 6 -delete; echo 4/: >hosts; for i in {1..9}; do ln src/a photos/$i; "
      "done");
  const Outcome outcome = follow("A huge tree");
  EXPECT_EQ(outcome.status, 0) << outcome;
  EXPECT_EQ(differences(folder / "photos", folder / "restored/photos"), "") << "seed " << seed;
}

TEST_F(Nightly, AFullBackupInPlaceOfAnIncrementStillGetsWhatPipesHold) {
  folder.write("src/large", noise(1, 100'000));
  for (const auto& [pipe, stored] : {std::pair{"--read-special dump", "dump"},
                                     {"--from-command 'dump=cat <&3'", "dump"},
                                     {"-X <(echo dir)", "src/a"},
                                     {"-T <(echo dump)", "src/a"}}) {
    SCOPED_TRACE(pipe);
    const auto run_night = [&, options = pipe](const char* date) {
      return shell(fmt::format(
          "exec 3< <(cat src/a); ln -sfn /dev/fd/3 dump; HARC=harc {} --label x --time {} {} src b",
          script, date, options));
    };
    must("rm -f b/*");
    EXPECT_THAT(run_night("2020-01-01"), prints(""));
    const std::string names = must("harc list b/*");
    rot_middle("b/x-2020-01-01T000000Z-full.harc");
    EXPECT_THAT(run_night("2020-01-02"), fails_with(0, "this is a full backup"));
    EXPECT_EQ(must("harc list b/*01-02*"), names);
    EXPECT_EQ(must(std::string("harc cat b/*01-02* ") + stored), folder.read("src/a"));
  }
}

TEST_F(Nightly, AListFromAPipeNeedsNoLabel) {
  for (int run = 0; run < 2; ++run) EXPECT_THAT(nightly("-T <(find src) b"), prints(""));
  EXPECT_EQ(must("ls b/*incr.harc | wc -l"), "1\n");
}

TEST_F(Nightly, APipeIsNeverReadForASecondAttempt) {
  night("2020-01-01");
  must(R"(printf '#!/bin/sh\ncase "$*" in *--verify*--since*) exit 4; esac; exec harc "$@"' >flaky
          chmod +x flaky)");
  EXPECT_THAT(shell("HARC=./flaky " + script + " --time 2020-01-02 -X <(echo dir) src b"),
              fails_with(4, "--full"));
  EXPECT_EQ(nights(), "01-01-full");
}

TEST_F(Nightly, ALostBaseIsFoundBeforeACommandIsRun) {
  must("harc keygen -q key >pub");
  for (const std::string keys : {"", "-R pub --parity 0 --state-dir state"}) {
    const std::string options = keys + " --from-command 'dump=echo run | tee -a runs'";
    must("rm -f b/* runs");
    for (const char* date : {"2020-01-01", "2020-01-02", "2020-01-03"}) {
      folder.write(std::string("src/") + date, date + keys);
      must("sleep 0.05");
      EXPECT_THAT(night(date, options), prints(""));
    }
    must("truncate -s -1 b/*01-02*");
    EXPECT_THAT(night("2020-01-04", options), fails_with(0, "this is a full backup"));
    EXPECT_EQ(must("wc -l <runs"), "4\n");
  }
}

}  // namespace
}  // namespace harc::test
