// Thread counts and the pipeline, with the habits of oneTBB that it is built around.
#include <gmock/gmock.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>
#include <oneapi/tbb/version.h>
#include <unistd.h>

#include <latch>
#include <numeric>
#include <thread>

#include "archiver/run/pipeline.h"
#include "archiver/run/threads.h"
#include "core/base/error.h"
#include "tests/support/outcome_matchers.h"
#include "tests/support/temp_folder.h"

namespace harc::test {
namespace {

// A pipeline of `count` numbers, whose stages a test may add to.
struct Numbers {
  void run(size_t threads) {
    std::vector<size_t> tokens(token_count(threads));
    run_pipeline(threads, {[&](size_t token) {
                             on_plan(planned);
                             return (tokens.at(token) = planned++) < count;
                           },
                           [&](size_t token, size_t worker) { on_work(tokens[token], worker); },
                           [&](size_t token) { committed.push_back(tokens[token]); }});
  }

  size_t count = 1000;
  std::function<void(size_t number)> on_plan = [](size_t) {};
  std::function<void(size_t number, size_t worker)> on_work = [](size_t, size_t) {};
  size_t planned = 0;
  std::vector<size_t> committed;
};

TEST(Pipeline, CommitsInOrderAndGivesEachWorkerNumberToOneTokenAtATime) {
  for (const size_t threads : {1, 2, 9}) {
    std::vector<std::atomic<bool>> busy(threads);
    Numbers numbers{.on_work = [&](size_t, size_t worker) {
      EXPECT_FALSE(busy.at(worker).exchange(true));
      std::this_thread::yield();
      busy[worker] = false;
    }};
    numbers.run(threads);
    std::vector<size_t> expected(numbers.count);
    std::iota(expected.begin(), expected.end(), 0);
    EXPECT_EQ(numbers.committed, expected);
  }
}

TEST(Pipeline, RunsMoreThreadsThanThereAreCores) {
  const auto threads = static_cast<size_t>(tbb::info::default_concurrency()) + 3;
  std::latch all_at_once(static_cast<ptrdiff_t>(threads));
  Numbers numbers{.count = threads,
                  .on_work = [&](size_t, size_t) { all_at_once.arrive_and_wait(); }};
  numbers.run(threads);
  EXPECT_EQ(numbers.committed.size(), threads);
}

TEST(Pipeline, AnExceptionEndsTheRunWithLaterTokensParkedAndUncommitted) {
  std::latch later_ones_done(3);
  Numbers numbers{.count = 4, .on_work = [&](size_t number, size_t) {
                    if (number != 0) return later_ones_done.count_down();
                    later_ones_done.wait();
                    throw std::range_error("the first one fails");
                  }};
  EXPECT_THROW(numbers.run(2), std::range_error);
  EXPECT_THAT(numbers.committed, testing::IsEmpty());
}

TEST(Pipeline, CancellationIsAFailureThoughOneTbbReturnsNormally) {
  Numbers numbers{.on_plan = [](size_t number) {
    if (number == 5) tbb::task::current_context()->cancel_group_execution();
  }};
  EXPECT_THAT([&] { numbers.run(2); }, testing::ThrowsMessage<Error>(testing::HasSubstr("cancel")));
}

TEST(Pipeline, APlannerThatSharesOutWorkTakesUpNoTokenMeanwhile) {
  static thread_local bool is_planning = false;
  std::atomic<size_t> parts = 0;
  Numbers numbers{.count = 200,
                  .on_plan =
                      [&](size_t) {
                        is_planning = true;
                        share_out(8, [&](size_t) {
                          std::this_thread::yield();
                          ++parts;
                        });
                        is_planning = false;
                      },
                  .on_work = [](size_t, size_t) { EXPECT_FALSE(is_planning); }};
  numbers.run(4);
  EXPECT_EQ(parts, 8 * numbers.planned);
}

// Lets the first of three tokens throw once the second is parked. Exits with 1 if any is left.
[[noreturn]] void exit_with_fate_of_parked_tokens() {
  using Token = std::pair<int, std::shared_ptr<int>>;
  const auto resource = std::make_shared<int>();
  std::latch third_has_come(1);
  int planned = 0;
  const auto plan = [&](tbb::flow_control& control) {
    if (planned == 3) control.stop();
    return Token{planned++, resource};
  };
  const auto work = [&](Token token) {
    if (token.first == 2) third_has_come.count_down();
    if (token.first != 0) return token;
    token.second.reset();
    third_has_come.wait();
    throw std::range_error("the first one fails");
  };
  const tbb::global_control two_threads(tbb::global_control::max_allowed_parallelism, 2);
  try {
    tbb::task_arena(2).execute([&] {
      constexpr auto kSerial = tbb::filter_mode::serial_in_order;
      tbb::parallel_pipeline(3,
                             tbb::make_filter<void, Token>(kSerial, plan) &
                                 tbb::make_filter<Token, Token>(tbb::filter_mode::parallel, work) &
                                 tbb::make_filter<Token, void>(kSerial, [](const Token&) {}));
    });
  } catch (const std::range_error&) {
    ::_exit(resource.use_count() > 1 ? 1 : 0);
  }
  ::_exit(2);
}

// Why tokens are plain numbers. The leak is kept to a child process.
TEST(OneTbb, NeverDestroysTokensThatAreParkedWhenAStageThrows) {
  if (TBB_VERSION_MAJOR != 2021 || TBB_VERSION_MINOR != 8) GTEST_SKIP() << "known of 2021.8";
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(exit_with_fate_of_parked_tokens(), testing::ExitedWithCode(1), "");
}

// Why share_out isolates its tasks.
TEST(OneTbb, AThreadThatWaitsForInnerWorkRunsOuterTasks) {
  bool is_waiting = false;
  bool ran_while_waiting = false;
  tbb::task_arena(1).execute([&] {
    tbb::task_group outer;
    tbb::task_group inner;
    inner.run([] {});
    outer.run([&] { ran_while_waiting = is_waiting; });
    is_waiting = true;
    inner.wait();
    is_waiting = false;
    outer.wait();
  });
  EXPECT_TRUE(ran_while_waiting);
}

std::optional<size_t> quota_with(const std::string& membership,
                                 const std::map<std::string, std::string>& files) {
  const TempFolder root;
  root.write("proc/self/cgroup", membership);
  for (const auto& [name, content] : files) root.write("sys/fs/cgroup/" + name, content);
  return cgroup_cpu_quota(root.path());
}

TEST(Threads, TheTightestVersion2QuotaAboveTheProcessCountsRoundedUp) {
  EXPECT_EQ(quota_with("0::/a/b:c\n", {{"a/b:c/cpu.max", "150000 100000\n"}}), 2U);
  EXPECT_EQ(quota_with("0::/a/b\n", {{"a/b/cpu.max", "max 100000\n"},
                                     {"a/cpu.max", "300000 100000\n"},
                                     {"cpu.max", "800000 100000\n"}}),
            3U);
  EXPECT_EQ(quota_with("0::/\n", {{"cpu.max", "1000 100000\n"}}), 1U);
  EXPECT_EQ(quota_with("0::/a\n", {{"a/cpu.max", "max 100000\n"}}), std::nullopt);
  EXPECT_EQ(quota_with("nonsense", {}), std::nullopt);
}

TEST(Threads, AVersion1QuotaCountsEvenWhereAContainerHidesThePath) {
  const std::string membership = "5:cpuset:/other\n4:cpu,cpuacct:/docker/id\n0::/\n";
  for (const std::string group : {"cpu/docker/id/", "cpu/"}) {
    for (const std::string quota : {"400000\n", "-1\n"}) {
      EXPECT_EQ(quota_with(membership, {{group + "cpu.cfs_quota_us", quota},
                                        {group + "cpu.cfs_period_us", "100000\n"},
                                        {"cpu/other/cpu.cfs_quota_us", "1000\n"},
                                        {"cpu/other/cpu.cfs_period_us", "100000\n"}}),
                quota == "-1\n" ? std::nullopt : std::optional<size_t>(4));
    }
  }
}

Outcome threads_under(const std::string& wrapper, const std::string& options = "") {
  const TempFolder folder;
  return run_shell(folder, "mkdir d && " + wrapper +
                               " harc pack d a.harc --no-sync --stats --json " + options +
                               " 2> /dev/null | grep -oP '\"threads\": *\\K\\d+'");
}

TEST(Threads, TheDefaultFollowsAffinityAndAnyCountYieldsToTheOpenFileLimit) {
  const std::string on_one_cpu = "taskset -c " + std::to_string(::sched_getcpu());
  EXPECT_THAT(threads_under(on_one_cpu), prints("1\n"));
  EXPECT_THAT(threads_under(on_one_cpu, "-j5"), prints("5\n"));
  EXPECT_THAT(threads_under("ulimit -Sn 30 &&", "-j5"), prints("5\n"));
  EXPECT_THAT(threads_under("ulimit -n 50 &&", "-j5"), prints("2\n"));
}

TEST(Threads, TheDefaultFollowsAQuota) {
  // The quota files are made up, in a mount that only the child sees.
  const std::string under_quota =
      "unshare -rm bash -c 'mount -t tmpfs none /sys/fs/cgroup && cd /sys/fs/cgroup && mkdir cpu "
      "&& "
      "echo 1 2 > cpu.max && echo 1 | tee cpu/cpu.cfs_quota_us > cpu/cpu.cfs_period_us && "
      "cd - > /dev/null && exec \"$@\"' -";
  if (run_shell(TempFolder(), under_quota + " true").status != 0) GTEST_SKIP() << "needs to mount";
  EXPECT_THAT(threads_under(under_quota), prints("1\n"));
}

}  // namespace
}  // namespace harc::test
