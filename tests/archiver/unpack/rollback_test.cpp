// unpack --overwrite --delete.
#include <fmt/format.h>

#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

using Rollback = BackupTest;

TEST_F(Rollback, PutsATreeBackAsItWas) {
  must(
      "mkdir outside; echo safe >outside/f; ln -s a src/link; chmod 555 src/dir; harc pack src "
      "b/1");
  const Snapshot before = snapshot(folder / "src");
  must(
      "cd src; chmod 755 dir; mkdir -p new/deep; touch new/deep/f dir/extra; ln -s ../outside out; "
      "rm a link; mkdir -p a/in; ln -s ../outside link");
  EXPECT_EQ(
      must("harc unpack --overwrite --delete -n b/1 . | grep ^delete | cut -d' ' -f2 | xargs"),
      "src/a/in src/a src/dir/extra src/new/deep/f src/new/deep src/new src/out\n");
  EXPECT_TRUE(folder.exists("src/new/deep/f"));
  EXPECT_THAT(shell("cat b/1 | harc unpack --overwrite --delete - ."), prints(""));
  EXPECT_EQ(differences(before, snapshot(folder / "src")), "");
  EXPECT_EQ(folder.read("outside/f"), "safe\n");
  EXPECT_THAT(shell("harc unpack --delete b/1 ."), fails_with(2, "--overwrite"));
}

TEST_F(Rollback, KeepsWhatPackLeftOut) {
  folder.write("src/cache/CACHEDIR.TAG", "Signature: 8a477f597d28d172789f06886806bc55");
  must(
      "mkdir src/skipped src/top; touch src/{x.tmp,cache/f,skipped/f,top/f};"
      "harc pack --exclude '*.tmp' --exclude /top --exclude-caches --exclude-folder src/skipped "
      "--parity 5 src src/self.harc;"
      "mkdir -p src/dir/top src/new; touch src/new/{y.tmp,y}");
  EXPECT_EQ(shell("harc unpack --overwrite --delete src/self.harc .").status, 0);
  EXPECT_EQ(must("cd src; find . ! -type d | sort | xargs"),
            "./a ./cache/CACHEDIR.TAG ./cache/f ./dir/b ./new/y.tmp ./self.harc ./self.harc.parity "
            "./skipped/f ./top/f ./x.tmp\n");
  EXPECT_FALSE(folder.exists("src/dir/top"));
}

TEST_F(Rollback, StaysWithinTheSourcesAndTheSelection) {
  must(
      "harc pack --full-paths src/dir b/1; harc pack src b/2; touch src/{1,2} src/dir/{1,2}; harc "
      "unpack --overwrite --delete --exclude 2 b/1 .");
  EXPECT_EQ(must("ls src src/dir | xargs"), "src: 1 2 a dir src/dir: 2 b\n");
  must("harc unpack --overwrite --delete --only src/dir --strip-components 1 b/2 src");
  EXPECT_EQ(must("ls src src/dir | xargs"), "src: 1 2 a dir src/dir: b\n");
  must("harc pack src b b3");
  EXPECT_THAT(shell("harc unpack --overwrite --delete --strip-components 1 b3 out"),
              fails_with(1, "merges"));
}

TEST_F(Rollback, NeverCrossesAMount) {
  if (!can_mount()) GTEST_SKIP() << "needs to mount";
  EXPECT_THAT(with_mounts("mkdir src/other elsewhere; mount -t tmpfs none src/other; harc pack -x "
                          "src b/1; umount src/other; mkdir src/new;"
                          "mount --bind elsewhere src/new; mount -t tmpfs none src/dir; touch "
                          "src/{other,new,dir}/f;"
                          "harc unpack -q --overwrite --delete b/1 .; ls src/*/f | xargs"),
              prints("src/dir/f src/new/f src/other/f\n"));
}

TEST_F(Rollback, DeletesNothingUnlessAllWasRestored) {
  folder.write("src/large", noise(1, 100'000));
  must("harc pack src b/1; touch src/extra; rm src/large");
  rot_middle("b/1");
  EXPECT_THAT(shell("harc unpack --overwrite --delete b/1 ."),
              fails_with(4, "nothing was deleted"));
  EXPECT_TRUE(folder.exists("src/extra"));
}

TEST_F(Rollback, AFolderInTheWayStaysWholeIfSomeOfItMust) {
  must(
      "harc pack --exclude '*.tmp' --exclude-folder src/later src b/1; rm src/a; mkdir "
      "src/{a,later}; touch src/a/{new,z.tmp} src/later/f");
  for (const char* option : {"-n", ""})
    EXPECT_EQ(shell(fmt::format("harc unpack {} --overwrite --delete b/1 .", option)).status, 3);
  EXPECT_TRUE(folder.exists("src/a/new"));
  must("rm src/a/z.tmp; harc unpack --overwrite --delete b/1 .; [[ -f src/a && -f src/later/f ]]");
}

TEST_F(Rollback, AFolderLosesAttributesThatWereAdded) {
  if (!has_attributes(folder.path())) GTEST_SKIP() << "needs attributes";
  EXPECT_EQ(must("harc pack src b/1; setfattr -n user.new -v 1 src/dir; harc unpack --overwrite "
                 "--delete b/1 .; getfattr -d src/dir"),
            "");
}

TEST_F(Rollback, IsRefusedWhereTheArchiveCannotTell) {
  must(
      "find src >list; harc pack -T list b/listed; harc pack --no-recursion src b/flat; tar -c src "
      "| harc import - b/tar");
  for (const std::string& archive :
       {std::string("b/listed"), std::string("b/flat"), std::string("b/tar"),
        source_path("tests/frozen/lz.harc"), source_path("tests/frozen/cut.harc")}) {
    EXPECT_THAT(shell(fmt::format("harc unpack --overwrite --delete '{}' out", archive)),
                fails_with(1, "cannot tell"));
    EXPECT_FALSE(folder.exists("out"));
  }
}

TEST_F(Rollback, KeepsArchivesThatCannotBeRecognised) {
  folder.write("src/large", noise(1, 200'000));
  must(R"(harc pack src b/1; harc keygen -q key >pub; echo words >phrase
          harc pack -R pub --parity 5 src/large src/headless; cp src/headless src/bare.harc
          for name in headless bare.harc; do head -c 4096 /dev/zero 1<>src/$name; done
          harc pack --passphrase-file phrase src/large src/sealed; cp src/large src/other)");
  EXPECT_THAT(shell("harc unpack --overwrite --delete b/1 ."), fails_with(0, "is not deleted"));
  EXPECT_EQ(must("ls src | xargs"), "a bare.harc dir headless headless.parity large sealed\n");
}

TEST_F(Rollback, SeparatesSymbolicLinksThatWereJoined) {
  must("ln -s a src/one; cp -a src/one src/two; harc pack src b/1; ln -fP src/one src/two");
  must("harc unpack --overwrite --delete b/1 .");
  EXPECT_EQ(must("stat -c %h src/one src/two | xargs"), "1 1\n");
}

TEST_F(Rollback, DoesNotLookIntoFoldersOutsideTheSelection) {
  must("harc pack src b/1; rm -r src/dir; echo file >src/dir");
  EXPECT_THAT(shell("harc unpack --overwrite --delete --exclude dir/ b/1 ."), prints(""));
  EXPECT_THAT(shell("harc unpack --overwrite --delete --only src/a b/1 ."), prints(""));
  EXPECT_EQ(folder.read("src/dir"), "file\n");
}

TEST_F(Rollback, KeepsAnArchiveThatItMayNotOpen) {
  must(
      "harc pack src b/1; harc pack --parity 5 src src/later; touch src/small; chmod 0 "
      "src/{later*,small}");
  EXPECT_THAT(shell(bound_by_permissions() + "harc unpack --overwrite --delete b/1 ."),
              fails_with(0, "is not deleted"));
  EXPECT_EQ(must("ls src | xargs"), "a dir later later.parity\n");
}

}  // namespace
}  // namespace harc::test
