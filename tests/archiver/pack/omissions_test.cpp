// Nothing is left out in silence, whatever a listing, a size or a mount says.
#include "tests/support/tree_fixture.h"

namespace harc::test {
namespace {

using io::Call;
using testing::HasSubstr;

class Omissions : public TreeFixture {
 protected:
  // Packs while every regular file gives this size.
  Problems pack_with_size(off_t size) const {
    const std::function<void(io::Stat&)> rewrite = [&](io::Stat& status) {
      if (S_ISREG(status.st_mode)) status.st_size = size;
    };
    const ScopedHook hook([&](Call call, int descriptor, std::string_view name) -> io::Fault {
      if (!hooked_path(descriptor, name).starts_with(src)) return {};
      return call == Call::identify ? io::Fault{EOPNOTSUPP} : io::Fault{.rewrite = &rewrite};
    });
    return pack();
  }
};

TEST_F(Omissions, ContentIsStoredAlthoughItsSizeIsGivenAsZero) {
  build_tree(src, {{.path = "f", .content = prose(1, 40000)}});
  EXPECT_EQ(pack_with_size(0), Problems{});
  must("harc cat a.harc f | cmp - src/f");
  EXPECT_THAT(shell("harc pack /proc/version v.harc && harc cat v.harc version | "
                    "cmp - /proc/version && harc diff v.harc /proc/version | grep -c content")
                  .out,
              "0\n");
}

TEST_F(Omissions, ContentPastAWrongSizeIsNamed) {
  build_tree(src, {{.path = "f", .content = prose(1, 3 * kMiB)}});
  for (const off_t size : {0, 10, 2 << 20})
    EXPECT_EQ(pack_with_size(size), Problems{"unreadable f"}) << size;
}

TEST_F(Omissions, AFolderIsSavedInOrderWhateverItsListingCallsIt) {
  build_tree(src, {{"a/m"}, {"a/n"}, {"a/o/f"}, {"a/skipped"}, {"z"}});
  build_tree(folder / "real", {{"m/deep/f"}, {"m/g"}, {"skipped/f"}});
  packing.source.excludes = {{"skipped/"}};
  const ScopedHook hook([&](Call call, int, std::string_view name) {
    if (call == Call::stat && name == "m" && folder.exists("real/m"))
      must("rm src/a/m src/a/skipped && mv real/* src/a");
    return io::Fault{};
  });
  EXPECT_EQ(pack(), Problems{});
  EXPECT_THAT(shell("harc list a.harc | xargs").out,
              testing::EndsWith("a a/m a/m/deep a/m/deep/f a/m/g a/n a/o a/o/f z\n"));
}

TEST_F(Omissions, EachPlaceWhereTheWalkStopsIsRecorded) {
  const std::string mounted =
      "mkdir -p m/disk m/proc m/bound m/own && touch m/own/f && unshare -rmpf bash -c '"
      "mount -t tmpfs none m/disk && mount -t proc none m/proc && mount --bind m/own m/bound && ";
  if (shell(mounted + "true'").status != 0) GTEST_SKIP() << "needs to mount";
  // The leak checker needs the /proc of its own namespace.
  const std::string packed = mounted + "ASAN_OPTIONS=detect_leaks=0 harc pack --json ";
  EXPECT_THAT(shell(packed + "-n m a.harc'").out, HasSubstr(R"("not_entered":["m/proc"])"));
  const std::string both = R"("not_entered":["m/disk","m/proc"])";
  EXPECT_THAT(shell(packed + "-x m a.harc'").out, HasSubstr(both));
  for (const char* info : {"harc info --json a.harc", "cat a.harc | harc info --json -",
                           "harc salvage a.harc b.harc && harc info --json b.harc"})
    EXPECT_THAT(shell(info).out, HasSubstr(both)) << info;
  EXPECT_THAT(shell("harc info a.harc").out, testing::ContainsRegex("Not entered +m/disk"));
  must("harc cat a.harc m/bound/f");
}

TEST_F(Omissions, AFifoIsReadOnlyOnRequestAndOnlyIfItIsNamed) {
  must("mkdir src && mkfifo fifo src/inner");
  EXPECT_THAT(shell("harc pack fifo a.harc"), fails_with(0, "--read-special"));
  EXPECT_THAT(shell("seq 300000 > fifo & harc pack --read-special fifo src <(echo piped) b.harc && "
                    "harc cat b.harc fifo | cmp - <(seq 300000) && harc cat b.harc 63 && "
                    "harc list -l b.harc src/inner | cut -c1"),
              prints("piped\np\n"));
}

TEST_F(Omissions, ANamedSourceIsNeverExcluded) {
  build_tree(src, {{"dir/f"}});
  EXPECT_THAT(shell("harc pack --exclude dir --exclude-folder src/dir src/dir - | harc list -"),
              prints("dir\ndir/f\n"));
}

}  // namespace
}  // namespace harc::test
