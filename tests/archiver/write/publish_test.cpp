// The real program under signals, rivals, full disks and odd outputs. A --from-command that sorts
// last runs in the middle of a pack, so it can act at a known moment with no waiting.
#include <fmt/format.h>

#include <chrono>
#include <csignal>
#include <random>

#include "tests/archiver/salvage/specimen.h"
#include "tests/support/outcome_matchers.h"

namespace harc::test {
namespace {

class Publishing : public testing::Test {
 protected:
  void SetUp() override {
    folder_.write("t/large", noise(1, 1'500'000));
    folder_.write("t/small", prose(2, 1000));
    ASSERT_THAT(sh("mkdir out; harc pack t/small out/a.harc --no-sync"), prints(""));
    earlier_ = folder_.read("out/a.harc");
  }

  Outcome sh(const std::string& script) { return run_shell(folder_, script); }

  static std::string pack_during(const std::string& command,
                                 const std::string& archive = "a.harc") {
    return fmt::format("env --default-signal harc pack t out/{} -j1 --from-command 'z={}'", archive,
                       command);
  }

  void expect_only_the_earlier_archive() {
    EXPECT_THAT(sh("ls -A out"), prints("a.harc\n"));
    EXPECT_TRUE(folder_.read("out/a.harc") == earlier_);
  }

  // The way to run a script in namespaces of its own, or "" without the right.
  std::string unshare(const std::string& options, const std::string& probe) {
    for (const std::string prefix : {"unshare ", "unshare --map-root-user "}) {
      std::string start = prefix + options + " ";
      if (sh(start + probe).status == 0) return start;
    }
    return "";
  }

  TempFolder folder_;
  std::string earlier_;
};

TEST_F(Publishing, ASignalLeavesTheEarlierArchiveAndNothingElse) {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    EXPECT_EQ(sh(pack_during(fmt::format("kill -{} $PPID", signal))).status, 128 + signal);
    expect_only_the_earlier_archive();
  }
}

TEST_F(Publishing, ASignalEndsTheFirstProcessOfAContainerToo) {
  const std::string contained = unshare("--pid --fork", "true");
  if (contained.empty()) GTEST_SKIP() << "no right to make a PID namespace";
  EXPECT_EQ(sh(contained + pack_during("kill $PPID")).status, 128 + SIGTERM);
  expect_only_the_earlier_archive();
}

TEST_F(Publishing, AnIgnoredHangupStaysIgnored) {
  EXPECT_THAT(sh("trap '' HUP; harc pack t out/a.harc --from-command 'z=kill -HUP $PPID; echo on'"
                 "&& harc cat out/a.harc z"),
              prints("on\n"));
}

TEST_F(Publishing, WhatAKillLeavesIsNoArchiveButCanBeSalvaged) {
  EXPECT_EQ(sh(pack_during("kill -KILL $PPID")).status, 128 + SIGKILL);
  EXPECT_THAT(sh("ls -A out").out, testing::MatchesRegex("a.harc\na.harc.partial-[0-9a-f]{16}\n"));
  EXPECT_TRUE(folder_.read("out/a.harc") == earlier_);
  EXPECT_THAT(sh("harc verify out/*.partial-*"), fails_with(4, "truncated"));
  EXPECT_EQ(sh("harc salvage out/*.partial-* new.harc").status, 3);
  EXPECT_EQ(sh("harc unpack new.harc dest --no-sync").status, 3);
  EXPECT_EQ(differences(folder_ / "t", folder_ / "dest/t"), "");
}

TEST_F(Publishing, LeftoversDoNotPileUpUnderDatedNamesAndOthersAreSpared) {
  sh("harc pack t/small out/other.harc --from-command 'z=kill -KILL $PPID'");
  for (int night = 1; night <= 4; ++night) {
    sh(pack_during("kill -KILL $PPID", fmt::format("night{}.harc", night)));
    EXPECT_THAT(sh("ls out/night* | wc -l"), prints(night == 1 ? "1\n" : "2\n"));
  }
  EXPECT_THAT(sh(pack_during("true", "night5.harc")), prints(""));
  EXPECT_THAT(sh("ls -A out").out,
              testing::MatchesRegex("a.harc\nnight5.harc\nother.harc.partial-[0-9a-f]{16}\n"));
}

TEST_F(Publishing, AFinishedArchiveIsNeverTakenForALeftover) {
  EXPECT_THAT(sh("harc pack t b.partial-20300131 && harc pack t c && harc verify b.*"), prints(""));
  EXPECT_THAT(sh("harc pack t b.partial-0123456789abcdef"), fails_with(1, "unfinished archive"));
}

TEST_F(Publishing, TheShrinkGuardCoversTheReplacedArchiveOfAnotherSeries) {
  EXPECT_THAT(sh("mkdir empty; harc pack --max-shrink 10 empty out/a.harc"),
              fails_with(1, "shrunk"));
  expect_only_the_earlier_archive();
}

TEST_F(Publishing, ASignalLeavesNeitherFileOfAHuffmanPair) {
  sh("mkfifo in; env --default-signal harc huffman encode in out/h out/b & exec 3>in; kill $!; "
     "wait");
  expect_only_the_earlier_archive();
}

TEST_F(Publishing, TwoPacksToOneNameDoNotMixAndTheLastToFinishWins) {
  EXPECT_THAT(sh(pack_during("harc pack t/large out/a.harc && harc list out/a.harc")), prints(""));
  EXPECT_THAT(sh("harc verify out/a.harc && harc cat out/a.harc z && ls -A out"),
              prints("large\na.harc\n"));
}

TEST_F(Publishing, KillsAtRandomMomentsLeaveAWholeArchive) {
  const auto started = std::chrono::steady_clock::now();
  ASSERT_THAT(sh("harc pack t out/b.harc"), prints(""));
  const std::chrono::duration<double> whole = std::chrono::steady_clock::now() - started;
  std::mt19937_64 random(test_seed(1));
  const int wanted = is_exhaustive() ? 100 : 5;
  for (int kills = 0; kills < wanted && !HasFailure();) {
    folder_.write("out/a.harc", earlier_);
    const double moment = std::uniform_real_distribution(1e-4, whole.count())(random);
    const int status =
        sh(fmt::format("timeout --foreground -s KILL {:f} harc pack t out/a.harc", moment)).status;
    if (status == 128 + SIGKILL) ++kills;
    if (folder_.read("out/a.harc") != earlier_) {
      EXPECT_THAT(sh("harc verify out/a.harc && harc list out/a.harc"),
                  prints("t\nt/large\nt/small\n"));
    }
    EXPECT_LE(std::stoi(sh("ls out | grep -c partial").out), 2);
  }
}

TEST_F(Publishing, AFullDiskKeepsTheEarlierArchiveAndNamesNoPartialFile) {
  const std::string mount = "mount -t tmpfs -o size=1m none disk";
  folder_.make_directory("disk");
  const std::string isolated = unshare("--mount", mount);
  if (isolated.empty()) GTEST_SKIP() << "no right to mount a small file system";
  const auto on_disk = [&](const std::string& script) {
    return sh(fmt::format("{}bash -c '{} && {}'", isolated, mount, script));
  };
  ASSERT_THAT(sh("harc pack t big.harc --no-sync"), prints(""));
  for (const std::string command :
       {"pack t disk/a.harc", "pack t disk/a.harc --codec store", "pack t disk/a.harc --codec zstd",
        "pack t disk/a.harc --codec huffman", "pack t disk/a.harc --solid",
        "pack t disk/a.harc --since other.harc", "salvage -f big.harc disk/a.harc"}) {
    EXPECT_THAT(on_disk("cp out/a.harc disk; harc pack t/small other.harc --no-sync; harc " +
                        command + "; echo $?; ls -A disk; cmp out/a.harc disk/a.harc"),
                testing::FieldsAre(0, "1\na.harc\n", testing::HasSubstr("No space left")))
        << command;
  }
  EXPECT_THAT(on_disk("mkdir disk/t; echo old > disk/t/large; harc unpack big.harc disk -j1 "
                      "--overwrite; echo $?; ls -A disk/t; cat disk/t/large"),
              testing::FieldsAre(0, "1\nlarge\nold\n", testing::HasSubstr("No space left")));
}

TEST_F(Publishing, ALimitOnFileSizeIsAFailureLikeAnyOther) {
  EXPECT_THAT(sh("ulimit -f 100; harc pack t out/a.harc"), fails_with(1, "File too large"));
  expect_only_the_earlier_archive();
}

TEST_F(Publishing, AFifoIsWrittenToAndStays) {
  EXPECT_THAT(sh("mkfifo fifo; harc unpack fifo dest --no-sync & harc pack t fifo && wait $! &&"
                 "test -p fifo"),
              prints(""));
  EXPECT_EQ(differences(folder_ / "t", folder_ / "dest/t"), "");
}

TEST_F(Publishing, ADeviceIsWrittenToAndStays) {
  if (sh("mknod null c 1 3 && mknod full c 1 7 && : > null").status != 0) {
    GTEST_SKIP() << "no right to make devices";
  }
  EXPECT_THAT(sh("harc pack t null"), prints(""));
  EXPECT_THAT(sh("harc pack t full"), fails_with(1, "No space left"));
  EXPECT_THAT(sh("harc pack t null --verify"), fails_with(1, "--verify"));
  EXPECT_THAT(sh("test -c null && test -c full && ls"), prints("full\nnull\nout\nt\n"));
}

TEST_F(Publishing, ALinkToTheArchiveStaysALink) {
  EXPECT_THAT(sh("ln -s out/a.harc latest; harc pack t latest --verify && test -L latest &&"
                 "harc list out/a.harc t/small"),
              prints("t/small\n"));
}

TEST_F(Publishing, ASlowPipeGetsEveryByteEvenIfItDoesNotBlock) {
  // dd leaves the flag on the pipe, which harc then shares.
  EXPECT_THAT(
      sh("{ dd count=0 oflag=nonblock status=none; harc pack t -; } | dd bs=99 status=none |"
         "{ dd count=0 iflag=nonblock status=none; harc unpack - dest --no-sync; }"),
      prints(""));
  EXPECT_EQ(differences(folder_ / "t", folder_ / "dest/t"), "");
}

TEST_F(Publishing, NothingIsPrintedIntoAnArchiveUnderAnyNameOfStandardOutput) {
  for (const std::string command : {"pack t", "salvage out/a.harc"}) {
    for (const char* name : {" /dev/stdout", " /dev/fd/1"}) {
      EXPECT_EQ(sh("harc " + command + name + " -v --json | harc verify -").status, 0);
    }
  }
}

TEST_F(Publishing, AResultThatCannotBePrintedDoesNotClaimThatNothingWasPublished) {
  EXPECT_THAT(sh("harc pack t out/a.harc --json >/dev/full"),
              fails_with(3, "the archive is written"));
  EXPECT_THAT(sh("harc list out/a.harc t/large"), prints("t/large\n"));
}

TEST_F(Publishing, ASourceThatGoesDuringTheRunKeepsTheEarlierArchive) {
  EXPECT_THAT(sh("harc pack -j1 --from-command 'a=rm t/large' t/large out/a.harc --force"),
              fails_with(1, "'t/large' was removed"));
  EXPECT_THAT(sh(pack_during("rm -r t")), fails_with(1, "'t' was removed"));
  expect_only_the_earlier_archive();
}

TEST_F(Publishing, AnArchiveThatBecomesABaseDuringTheRunStays) {
  EXPECT_THAT(sh(pack_during("harc pack t/small out/next --since out/a.harc")),
              fails_with(1, "'out/next' needs"));
  EXPECT_THAT(sh("rm out/next; harc pack t/small next --since out/a.harc --from-command 'x=harc "
                 "pack t out/a.harc'"),
              fails_with(1, "another pack is building on"));
  expect_only_the_earlier_archive();
  EXPECT_THAT(
      sh("harc pack t/small copy --reuse out/a.harc --from-command 'x=harc pack t out/a.harc'"),
      prints(""));
  EXPECT_THAT(sh("flock out/a.harc harc pack t out/a.harc"), prints(""));
}

TEST_F(Publishing, ACommandsStatusIsSeenEvenIfTheCallerIgnoresChildren) {
  EXPECT_THAT(sh("env --ignore-signal=CHLD harc pack --from-command a=true b.harc"), prints(""));
}

TEST_F(Publishing, AClosedPipeIsAFailure) {
  EXPECT_THAT(sh("harc pack t - | true"), fails_with(1, "Broken pipe"));
  EXPECT_THAT(sh("harc pack t - >&-"), fails_with(1, "standard output"));
  EXPECT_THAT(sh("harc pack t b.harc --no-sync; harc cat b.harc t/large | true"),
              testing::FieldsAre(128 + SIGPIPE, "", ""));
}

TEST_F(Publishing, AFailedPackSendsNoWholeArchiveDownAPipe) {
  EXPECT_THAT(sh("harc pack t - --from-command z=false 2> log | harc verify -"),
              fails_with(4, "truncated"));
}

TEST_F(Publishing, ANameThatUnpackWouldRefuseIsNeverWritten) {
  for (const std::string& name :
       {std::string("../up"), std::string(4097, 'n'), std::string("t/small/x")}) {
    EXPECT_THAT(sh("harc pack t out/a.harc --from-command " + name + "=true").status,
                testing::AnyOf(1, 2));
    expect_only_the_earlier_archive();
  }
}

}  // namespace
}  // namespace harc::test
