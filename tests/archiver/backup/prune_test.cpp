#include <fmt/format.h>

#include "archiver/backup/prune.h"
#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Prune : public BackupTest {
 protected:
  // Every archive gets a file of its own, so an increment needs all of its chain.
  void add(const std::string& name, const std::string& time, const std::string& more = "") const {
    must(fmt::format("echo {0} >src/{0}; harc pack --no-sync --time {1} {2} src b/{0}", name, time,
                     more));
  }

  void add_chain() const {
    add("full", "2020-01-01");
    add("second", "2020-01-02", "--since b/full");
    add("third", "2020-01-03", "--since b/second");
    add("today", "2020-02-01");
  }

  std::string left() const { return must("echo -n $(ls b)"); }

  std::string left_by(const std::string& rules) const {
    must("harc prune b " + rules);
    return left();
  }

  std::vector<Ruling> keep_last() const { return prune({folder / "b", {.keep = {1}}}); }
};

TEST_F(Prune, RefusesToKeepNothing) {
  add_chain();
  EXPECT_THAT(shell("harc prune b"), fails_with(2, "--keep-last"));
  EXPECT_THAT(shell("harc prune b --keep-daily 0"), fails_with(2, "above 0"));
  EXPECT_THAT(shell("harc prune nowhere --keep-last 1"), fails_with(1, "nowhere"));
  EXPECT_EQ(left(), "full second third today");
}

TEST_F(Prune, EachRuleKeepsTheNewestOfItsPeriodsByRecordedTime) {
  // Written and named against the order of their times. 2021-01-03 ends the last week of 2020.
  char name = 'a';
  for (const char* time : {"2021-01-04T12:00", "2021-01-04T01:00", "2021-01-03", "2020-12-31",
                           "2020-12-27", "2020-06-01", "2018-01-01"}) {
    add({name++}, time);
  }
  const auto kept = [&](const std::string& rules, const std::string& zone = "UTC") {
    return must("echo -n $(TZ=" + zone + " harc prune -n b " + rules +
                " | awk '/^keep/ {print $4}')");
  };
  EXPECT_EQ(kept("--keep-last 2"), "a b");
  EXPECT_EQ(kept("--keep-daily 3"), "a c d");
  EXPECT_EQ(kept("--keep-daily 3", "EST5"), "a b c");
  EXPECT_EQ(kept("--keep-weekly 3"), "a c e");
  EXPECT_EQ(kept("--keep-monthly 3"), "a d f");
  EXPECT_EQ(kept("--keep-yearly 9"), "a d g");
  EXPECT_EQ(left(), "a b c d e f g");
  EXPECT_EQ(left_by("--keep-last 2 --keep-yearly 2"), "a b d");
}

TEST_F(Prune, SaysWhyEachArchiveStaysOrGoes) {
  add("old", "2020-01-01");
  add("full", "2020-01-02");
  add("next", "2020-01-03", "--since b/full");
  EXPECT_THAT(must("harc prune b -n --json --keep-daily 1"),
              HasSubstr(R"("keep":true,"reasons":[{"kind":"base","detail":"next"}]})"));
  EXPECT_THAT(shell("harc prune b --keep-daily 1"),
              prints("keep    2020-01-03 00:00:00  next  (newest, daily)\n"
                     "keep    2020-01-02 00:00:00  full  (a base of 'next')\n"
                     "delete  2020-01-01 00:00:00  old  (no rule keeps it)\n"));
}

TEST_F(Prune, TreatsEachSeriesApartAndKeepsBasesAcrossThem) {
  for (const std::string series : {"x", "y", "z"}) {
    add(series + "1", "2020-01-01", "--label " + series);
    add(series + "2", "2020-01-02", "--label " + series);
  }
  add("other", "2019-01-01", "--since b/z1");
  EXPECT_EQ(left_by("--keep-last 1 --label x"), "other x2 y1 y2 z1 z2");
  EXPECT_EQ(left_by("--keep-last 1 --series-of b/z2"), "other x2 y1 y2 z1 z2");
  EXPECT_EQ(left_by("--keep-last 1"), "other x2 y2 z1 z2");
}

TEST_F(Prune, KeepsTheBasesOfBasesSoThatAllThatStaysRestores) {
  add("full", "2020-01-01");
  add("second", "2020-01-02", "--since b/full");
  must("rm -r src/a src/dir src/full");
  add("third", "2020-01-03", "--since b/second");
  must("mv b/full b/renamed");
  EXPECT_EQ(left_by("--keep-last 1"), "renamed second third");
  must("rm src/*");
  add("fourth", "2020-01-04", "--since b/third");
  EXPECT_EQ(left_by("--keep-last 1"), "fourth");
  EXPECT_EQ(restore_faults("b/fourth"), "");
}

TEST_F(Prune, KeepsTheNewestArchiveWithoutOmissions) {
  add("older", "2020-01-01");
  add("whole", "2020-01-02");
  {
    const ScopedHook hook(failing(io::Call::list, "/dir", EACCES));
    for (int night = 10; night < 40; ++night) {
      Report report;
      pack(pack_options(fmt::format("b/night{}", night)), report);
    }
  }
  EXPECT_EQ(left_by("--keep-last 2"), "night38 night39 whole");
}

TEST_F(Prune, WhatCannotBeReliedOnStaysButFillsNoSlot) {
  add("old", "2020-01-01");
  add("good", "2020-01-02");
  add("future", "2999-01-01");
  add("lost", "2020-01-03");
  add("orphan", "2020-01-04", "--since b/lost");
  add("cut", "2020-01-05");
  add("on-cut", "2020-01-06", "--since b/cut");
  must("mkdir away; mv b/lost away; truncate -s -1 b/cut");
  EXPECT_THAT(shell("harc prune b --keep-last 1"),
              fails_with(0, "'b/orphan' stays: lacks its base 'lost'"));
  EXPECT_EQ(left(), "cut future good on-cut orphan");
  EXPECT_EQ(left_by("--keep-last 1 --base-dir away"), "cut future on-cut orphan");
  EXPECT_TRUE(folder.exists("away/lost"));
}

TEST_F(Prune, LeavesAloneWhatIsNoOrdinaryArchive) {
  add("old", "2020-01-01");
  add("linked", "2020-01-02");
  add("new", "2020-01-03");
  must(R"(harc pack --reproducible --time 2019-01-01 src b/same; cp b/same b/same2; cd b
          echo text >notes.harc; touch empty; head -c 20 old >stub; mkfifo fifo; mkdir sub
          cp old sub/inner; cp old new.partial-0123456789abcdef; ln -s linked link; ln -s link2 link2)");
  EXPECT_EQ(left_by("--keep-last 1"),
            "empty fifo link link2 linked new new.partial-0123456789abcdef notes.harc same same2 "
            "stub sub");
  EXPECT_TRUE(folder.exists("b/sub/inner"));
}

TEST_F(Prune, CopiesOfOneBackupFillOneSlotAndShareItsFate) {
  add("old", "2020-01-01");
  add("mid", "2020-01-02");
  add("new", "2020-01-03");
  must("cd b; cp new new2; harc salvage new new3; ln old old2");
  EXPECT_EQ(left_by("--keep-last 2"), "mid new new2 new3");
}

TEST_F(Prune, ASalvageWithLossesDoesNotPushOutTheLastWholeBackup) {
  folder.write("src/large", noise(1, 100'000));
  add("whole", "2020-01-01");
  add("rotten", "2020-01-02");
  add("next", "2020-01-03", "--since b/rotten");
  rot_middle("b/rotten");
  ASSERT_EQ(shell("harc salvage b/rotten b/saved").status, 3);
  EXPECT_EQ(left_by("--keep-last 1"), "next rotten saved whole");
}

TEST_F(Prune, KeepsWhatARunningPackBuildsOn) {
  add_chain();
  // The command runs in the middle of the pack.
  must("harc pack --since b/second src --from-command 'log=harc prune b --keep-last 1' b/running");
  EXPECT_EQ(left(), "full running second today");
  EXPECT_THAT(must("harc cat b/running log; harc verify b/*"), HasSubstr("second  (in use"));
}

TEST_F(Prune, SeesAnIncrementThatAppearsJustBeforeItLocks) {
  add_chain();
  must("harc pack --time 2020-03-01 --since b/second src late");
  {
    const ScopedHook hook([&](io::Call call, int, std::string_view) {
      if (call == io::Call::lock)
        std::rename((folder / "late").c_str(), (folder / "b/late").c_str());
      return io::Fault{};
    });
    keep_last();
  }
  EXPECT_EQ(left(), "full late second");
}

TEST_F(Prune, DeletesUnderLockAndDependantsFirstWhateverTheirTimes) {
  add("full", "2020-01-03");
  add("second", "2020-01-01", "--since b/full");
  add("third", "2020-01-02", "--since b/second");
  add("today", "2020-02-01");
  std::vector<std::string> order;
  const ScopedHook hook([&](io::Call call, int, std::string_view path) {
    if (call != io::Call::remove) return io::Fault{};
    order.emplace_back(path.substr(path.rfind('/') + 1));
    EXPECT_EQ(run({"flock", "--shared", "--nonblock", std::string(path), "true"}).status, 1);
    return io::Fault{};
  });
  keep_last();
  EXPECT_THAT(order, ElementsAre("third", "second", "full"));
}

TEST_F(Prune, AnArchiveThatCannotBeDeletedKeepsItsBases) {
  add_chain();
  const ScopedHook hook(failing(io::Call::remove, "/second", EPERM));
  EXPECT_EQ(keep_last().at(2).reasons.at(0).why, Why::not_deleted);
  EXPECT_EQ(left(), "full second today");
}

TEST_F(Prune, AFileThatCannotBeReadKeepsAllThatItMightNeed) {
  add_chain();
  add("between", "2020-01-20");
  must("touch -d 2020-01-03T01:00 b/third");
  for (const io::Call call : {io::Call::open, io::Call::read}) {
    const ScopedHook hook(failing(call, "/b/third", EIO));
    keep_last();
    EXPECT_EQ(left(), "full second third today");
  }
}

TEST_F(Prune, DeletesMoreArchivesThanItMayOpenFiles) {
  for (int night = 100; night < 200; ++night) {
    Report report;
    pack(pack_options(fmt::format("b/{}", night)), report);
  }
  must("ulimit -n 50; harc prune b --keep-last 1");
  EXPECT_EQ(left(), "199");
}

TEST_F(Prune, AnIncrementThatHasLostBothEndsKeepsAllThatItMightNeed) {
  add("full", "2020-01-01");
  folder.write("src/large", noise(1, 500'000));
  add("hurt.harc", "2020-01-02", "--since b/full --parity 10 --parity-file elsewhere");
  add("today", "2020-01-03");
  must("head -c 4096 /dev/zero 1<>b/hurt.harc; truncate -s -4096 b/hurt.harc");
  EXPECT_THAT(shell("harc prune b --keep-last 1"), fails_with(0, "'b/hurt.harc' stays"));
  EXPECT_EQ(left(), "full hurt.harc today");
  must("harc repair --parity-file elsewhere b/hurt.harc; harc verify b/hurt.harc");
}

TEST_F(Prune, WhatMacOsLeavesBesideAnArchiveKeepsNothing) {
  add("old.harc", "2020-01-01");
  add("new.harc", "2020-01-02");
  must("head -c 4096 /dev/zero >b/._new.harc; harc prune b --keep-last 1");
  EXPECT_FALSE(folder.exists("b/old.harc"));
}

TEST_F(Prune, PipesWithoutNamesShareNoSeries) {
  must("for name in one two; do harc pack --read-special <(echo $name) b/$name; done");
  EXPECT_EQ(left_by("--keep-last 1"), "one two");
}

}  // namespace
}  // namespace harc::test
