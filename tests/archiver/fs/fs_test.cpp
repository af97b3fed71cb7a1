// The I/O layer's retries and fallbacks, and what is put aside on disk.
#include "archiver/fs/directory_cursor.h"
#include "archiver/fs/metadata.h"
#include "archiver/fs/spilled_list.h"
#include "tests/support/tree_fixture.h"

namespace harc::test {
namespace {

using io::Call;
using IoLayer = TreeFixture;

TEST(Metadata, NanosecondsThatOnlyADamagedInodeHasAreStillStorable) {
  EXPECT_EQ(time_of({7, (1 << 30) - 1}), (format::Time{7, 999'999'999}));
}

TEST_F(IoLayer, ASparseFileOfTheLargestSizeCostsNoTime) {
  const std::string mounted =
      "mkdir -p m && unshare -rm bash -ec 'mount -t tmpfs none m; truncate -s 9223372036854775807 "
      "m/a; ";
  if (shell(mounted + "'").status != 0) GTEST_SKIP() << "needs to mount a tmpfs";
  EXPECT_THAT(shell(mounted + "harc pack m/a a.harc; harc verify a.harc; harc unpack a.harc m/out; "
                              "stat -c %s m/out/a'"),
              prints("9223372036854775807\n"));
}

TEST_F(IoLayer, InterruptedCallsAndShortTransfersChangeNothing) {
  build_tree(src, random_tree(test_seed(4), folder.path()));
  const ScopedHook hook([calls = 0](Call, int, std::string_view) mutable {
    return io::Fault{++calls % 2 == 0 ? EINTR : 0, 4099};
  });
  EXPECT_EQ(pack(), Problems{});
  EXPECT_EQ(unpack(), Problems{});
  EXPECT_EQ(differences(src, out), "");
}

TEST_F(IoLayer, WhereHolesCannotBeAskedForTheyAreFoundByReading) {
  build_tree(src, {{.path = "f", .islands = {{kMiB + 8192, "x"}}, .size = 3 * kMiB}});
  const ScopedHook hook(
      [](Call call, int, std::string_view) { return io::Fault{call == Call::seek ? EINVAL : 0}; });
  EXPECT_EQ(pack(), Problems{});
  EXPECT_EQ(unpack(), Problems{});
  EXPECT_EQ(differences(src, out), "");
}

TEST_F(IoLayer, WithoutOpenat2DirectoriesAreStillReachedAndLinksRefused) {
  build_tree(src, {{"a/b/c"}, {"a/link", Type::symlink, "b"}});
  // The fallback, once taken, is kept for the process, so it is tried in a child.
  const auto walk = [&] {
    const ScopedHook hook(
        [](Call, int, std::string_view name) { return io::Fault{name == "a/b" ? ENOSYS : 0}; });
    DirectoryCursor cursor(io::open(AT_FDCWD, src.c_str(), O_PATH));
    if (hooked_path(cursor.at("a/b")) != src + "/a/b") ::_exit(1);
    try {
      cursor.at("a/link");
    } catch (const io::SystemError& error) {
      ::_exit(error.code());
    }
  };
  EXPECT_EXIT(walk(), testing::ExitedWithCode(ENOTDIR), "");
}

TEST_F(IoLayer, ASpilledListReturnsWhatItWasGivenFromMemoryAndFromAFileWithoutAName) {
  const std::string bytes = noise(1, kMiB);
  const auto item = [&](size_t number) { return bytes.substr(number, number % 4 * 300'000); };
  SpilledList list(folder.path());
  for (size_t number = 0; number < 30; ++number) {
    EXPECT_EQ(list.add(as_bytes(item(number))), number);
  }
  for (size_t number = list.size(); number-- != 0;) {
    EXPECT_TRUE(as_text(list.at(number)) == item(number)) << number;
  }
  EXPECT_TRUE(std::filesystem::is_empty(folder.path()));
}

}  // namespace
}  // namespace harc::test
