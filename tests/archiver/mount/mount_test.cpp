// harc mount, through the kernel's FUSE. Each test's mounts and processes end with its namespaces.
#include <fmt/format.h>

#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

class Mounting : public BackupTest {
 protected:
  void SetUp() override {
    must("mkdir m; harc pack src probe");
    if (!is_root() || shell("type rsync").status != 0 ||
        mounted("mount -t tmpfs none b; exec 3<>/dev/fuse").status != 0)
      GTEST_SKIP() << "needs root, rsync and FUSE";
  }

  // Without a user namespace, in which owners would have other numbers.
  Outcome mounted(const std::string& script) const {
    return run({"unshare", "--mount", "--pid", "--fork", "--kill-child", "--mount-proc", "bash",
                "-ec", script},
               folder.path());
  }
};

TEST_F(Mounting, ShowsEveryOddityAsItWasPacked) {
  const uint64_t seed = test_seed(17);
  Tree tree = random_tree(seed, folder.path(), 80);
  // rsync gives up on paths past the kernel's limit, and would read each hole.
  std::erase_if(tree, [](const Node& node) {
    return node.path.size() > 900 ||
           node.content.size() * (node.type == Node::Type::hard_link ? 1 : 0) > 900;
  });
  for (Node& node : tree) {
    node.size = std::min<uint64_t>(node.size, 20 * kMebibyte);
    std::erase_if(node.islands, [](const auto& island) { return island.first > 20 * kMebibyte; });
  }
  build_tree(folder / "src/odd", tree);
  EXPECT_THAT(mounted("harc pack --solid src b/1; harc mount b/1 m; rsync -naHAXci "
                      "--modify-window=-1 --delete src/ m/src/; umount m"),
              prints(""))
      << "seed " << seed;
}

TEST_F(Mounting, IsReadOnlyPrivateAndKeepsHoles) {
  must("truncate -s 50M src/sparse; echo end >>src/sparse; harc pack src b/1; chmod 755 .");
  EXPECT_THAT(
      mounted(
          "harc mount b/1 m; grep -o 'ro,nosuid,nodev' <(findmnt -no OPTIONS m); if touch m/x "
          "2>/dev/null; then exit 9; fi;"
          "if setpriv --reuid 65534 --regid 65534 --clear-groups ls m 2>/dev/null; then exit 9; fi;"
          "cp m/src/sparse copy; cmp copy src/sparse; (( $(du -k copy | cut -f1) < 100 ))"),
      prints("ro,nosuid,nodev\n"));
}

TEST_F(Mounting, ShowsAFolderOfEncryptedNights) {
  must(
      "harc keygen -q key >pub; for n in 1 2; do echo $n >src/a; harc pack -R pub --label web "
      "--time 2020-01-0${n}T03:00Z ${base:+--since c} --catalog c src b/$n; base=1; done");
  EXPECT_THAT(mounted("harc mount -i key b m; ls m | xargs; cat m/web-*/src/a m/latest/src/dir/b; "
                      "readlink m/latest"),
              prints("latest web-2020-01-01T030000Z "
                     "web-2020-01-02T030000Z\n1\n2\nbeta\nweb-2020-01-02T030000Z\n"));
  EXPECT_THAT(mounted("harc mount b m"), fails_with(1, "secret key"));
  EXPECT_THAT(
      mounted("echo junk >b/3.harc; rm b/1; harc mount -i key b m").err,
      testing::AllOf(testing::HasSubstr("is not shown"), testing::HasSubstr("lacks a base")));
}

TEST_F(Mounting, DamageIsAnErrorForItsFileUnlessParityMendsIt) {
  folder.write("src/large", noise(1, 500'000));
  must("harc pack --parity 5 src b/1");
  rot_middle("b/1");
  EXPECT_THAT(mounted("harc mount b/1 m; diff -r src m/src"), prints(""));
  EXPECT_THAT(mounted("rm b/1.parity; harc mount b/1 m; cmp src/a m/src/a; cat m/src/large"),
              testing::FieldsAre(1, "", testing::HasSubstr("Input/output error")));
}

TEST_F(Mounting, EndsCleanlyOnUnmountOrASignal) {
  for (const char* end : {"umount m", "kill $!"}) {
    EXPECT_THAT(mounted(fmt::format("harc mount --foreground probe m & until [[ -e m/src ]]; do "
                                    "sleep 0.05; done; {}; wait $!; ls m",
                                    end)),
                prints(""))
        << end;
  }
}

TEST_F(Mounting, LatestIsNotAnArchiveFromTheFuture) {
  must("harc pack --time 2999-01-01 src b/1; echo today >src/a; harc pack src b/2");
  EXPECT_THAT(mounted("harc mount b m; cat m/latest/src/a"),
              testing::FieldsAre(0, "today\n", testing::HasSubstr("dated in the future")));
}

TEST_F(Mounting, SearchesForABaseBesideItsOwnMountPoint) {
  must("sleep 0.05; harc pack src b/1; harc pack --since b/1 src b/2; rm b/1; mkdir b/view");
  // A reader whose request has been taken cannot be killed, so a hang is ended by force.
  EXPECT_THAT(mounted("harc mount -qj1 b b/view; (sleep 20; umount -f b/view) &>/dev/null & "
                      "cat b/view/latest/src/dir/b"),
              testing::FieldsAre(1, "", testing::HasSubstr("Input/output error")));
}

}  // namespace
}  // namespace harc::test
