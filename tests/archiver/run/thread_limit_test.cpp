// The real program under a limit on threads, such as `ulimit -u` or a container sets.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include "tests/support/tree_fixture.h"

namespace harc::test {
namespace {

class ThreadLimit : public TreeFixture {
 protected:
  void SetUp() override {
    if (!is_root()) GTEST_SKIP() << "needs root, to become a user who has no other processes";
    folder.write("src/large", prose(1, 3 * kMiB));
    must(fmt::format("cp \"$(command -v harc)\" . && chown -R {} .", user));
  }

  // LeakSanitizer needs a thread of its own at the end.
  std::string limited_to(int threads) const {
    return fmt::format(
        "ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 setpriv --reuid={0} --regid={0} --clear-groups "
        "prlimit --nproc={1} --core=0 ./harc -j16 ",
        user, threads);
  }

  const int user = 10'000'000 + ::getpid();
};

TEST_F(ThreadLimit, EveryCommandGoesOnWithTheThreadsThatItGets) {
  for (const int threads : {1, 4}) {
    for (const char* command :
         {"pack --no-sync --verify src a.harc", "pack --no-sync --since a.harc src b.harc",
          "verify b.harc", "cat b.harc src/large | cmp - src/large", "diff b.harc src",
          "salvage -qf --no-sync a.harc c.harc",
          "unpack --no-sync --no-owner c.harc o && cmp src/large o/src/large && rm -r o b.harc"}) {
      EXPECT_THAT(shell(limited_to(threads) + command), prints("")) << threads << ' ' << command;
    }
  }
}

TEST_F(ThreadLimit, ACommandThatIsPackedCanStillStart) {
  EXPECT_THAT(shell(limited_to(10) + "pack --no-sync src a.harc --from-command 'z=echo dump | cat'"
                                     " && harc cat a.harc z"),
              prints("dump\n"));
}

TEST_F(ThreadLimit, ATerminalDoesWithoutItsProgressBar) {
  const Outcome outcome =
      shell("TERM=xterm script -qec '" + limited_to(1) + "pack --no-sync src a.harc' /dev/null");
  if (outcome.status == 127) GTEST_SKIP() << "needs script";
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, testing::HasSubstr("Packed 2 entries"));
}

}  // namespace
}  // namespace harc::test
