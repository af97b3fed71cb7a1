// How many workers a run gets, and that their number changes nothing but the time.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <sys/sysmacros.h>

#include <thread>

#include "archiver/fs/mounts.h"
#include "archiver/pack/disk/walked_source.h"
#include "archiver/run/pipeline.h"
#include "archiver/run/tool_pool.h"
#include "archiver/run/width.h"
#include "tests/support/tree_fixture.h"

namespace harc::test {
namespace {

Width width_on(Storage storage) {
  return {2, 3 * kMiB, [storage] { return storage; }};
}

size_t workers_after(Storage storage, Effort effort) {
  const Width width = width_on(storage);
  Governor governor(width);
  governor.workers(0);
  for (int i = 0; i < 100; ++i) governor.note(effort);
  return governor.workers(1);
}

TEST(Governor, AddsWorkersOnlyWhileTheyWaitAndNeverForASpinningDisk) {
  EXPECT_EQ(workers_after(Storage::solid_state, {.computing = 1, .waiting = 4}), 10);
  EXPECT_EQ(workers_after(Storage::solid_state, {.computing = 1, .waiting = 0.1}), 2);
  EXPECT_EQ(workers_after(Storage::distant, {.computing = 1, .waiting = 0}), 2);
  EXPECT_EQ(workers_after(Storage::distant, {.computing = 1, .waiting = 999}),
            width_on(Storage::distant).workers);
  EXPECT_EQ(workers_after(Storage::sequential, {.computing = 1, .waiting = 999}), 2);
}

TEST(ToolPool, LetsNoMoreWorkersComputeThanItHasTools) {
  ToolPool<int> tools(2, 0);
  std::atomic<int> computing = 0;
  int planned = 0;
  const auto work = [&](size_t, size_t) {
    tools.use([&](int) {
      EXPECT_LE(++computing, 2);
      std::this_thread::yield();
      --computing;
    });
  };
  run_pipeline(width_on(Storage::distant),
               {[&](size_t) { return ++planned < 2000; }, work, [](size_t) {}});
  EXPECT_EQ(planned, 2000);
}

using SlowStorage = TreeFixture;

TEST_F(SlowStorage, NamesTheProgramBehindAFuseMount) {
  must(
      "mkdir -p proc/self; echo '9 1 0:77 / /mnt rw shared:3 - fuse.rclone remote: rw' "
      ">proc/self/mountinfo");
  EXPECT_EQ(io::fuse_program_of(makedev(0, 77), folder.path()), "rclone");
  EXPECT_EQ(io::fuse_program_of(makedev(0, 7), folder.path()), "");
}

// The same walk, said to be of a server.
class DistantSource final : public EntrySource {
 public:
  DistantSource(const PackOptions& options, Report& report) : walk_(options, report) {}
  format::Origin origin() const override { return walk_.origin(); }
  std::vector<std::string> stored_roots() const override { return walk_.stored_roots(); }
  std::optional<Task> next() override { return walk_.next(); }
  Storage storage() const override { return Storage::distant; }
  std::unique_ptr<EntryReader> new_reader() const override { return walk_.new_reader(); }
  void name_owners_in(format::Page& page) override { walk_.name_owners_in(page); }
  std::optional<std::vector<format::Stop>> finish() override { return walk_.finish(); }

 private:
  WalkedSource walk_;
};

TEST_F(SlowStorage, ListingAheadGivesTheSameArchive) {
  Tree tree = random_tree(5, folder.path(), 200);
  for (int i = 0; i < 700; ++i)
    tree.push_back({.path = fmt::format("wide/{}/{}/file", i % 350, i < 350 ? "skip" : "in"),
                    .content = prose(i, 3000)});
  packing.reproducible = true;
  packing.source.excludes = {{"skip/", "test"}};
  build_and_pack(tree);
  packing.archive = folder / "b.harc";
  Report report;
  DistantSource source(packing, report);
  pack_entries(source, packing, report);
  must("cmp a.harc b.harc");
}

}  // namespace
}  // namespace harc::test
