// How sources are named, where the archive may go, and what its bytes may depend on.
#include <fmt/format.h>

#include "tests/support/tree_fixture.h"

namespace harc::test {
namespace {

class NamedSources : public TreeFixture {
 protected:
  void SetUp() override {
    build_tree(src, {{"dir/f"}, {"dir/link", Type::symlink, "f"}, {"other/dir/g"}});
    must("ln -s src/dir alias && ln -s src/dir/f shortcut");
  }

  // The stored paths, less any slash after a directory.
  Outcome stored(const std::string& arguments, const std::string& from = ".") const {
    return shell(fmt::format("cd {} && harc pack {} - | harc list - | sed 's,/$,,' | xargs", from,
                             arguments));
  }
};

TEST_F(NamedSources, AreStoredUnderTheirLastName) {
  for (const std::string source : {"src/dir", "src/dir/", "./src//dir/.", "\"$PWD\"/src/dir",
                                   "-C src dir", "src/other/../dir"}) {
    EXPECT_THAT(stored(source), prints("dir dir/f dir/link\n")) << source;
  }
  EXPECT_THAT(stored("src/other/dir/g src/dir/f"), prints("f g\n"));
  EXPECT_THAT(stored("..", "src/other/dir"), prints("other other/dir other/dir/g\n"));
  EXPECT_THAT(stored(".", "src/dir").out, testing::EndsWith("f link\n"));
  EXPECT_EQ(stored("/ --no-recursion").out, stored(". --no-recursion").out);
}

TEST_F(NamedSources, KeepTheirWholePathsOnRequest) {
  EXPECT_THAT(stored("--full-paths ./src/dir/f src/other/dir/"),
              prints("src/dir/f src/other/dir src/other/dir/g\n"));
  for (const char* source : {"\"$PWD\"/dir/f", "../src/dir/f"}) {
    EXPECT_THAT(stored(std::string("--full-paths ") + source, "src"),
                prints(src.substr(1) + "/dir/f\n"));
  }
  must("harc pack --full-paths src/dir src/other/dir - | harc unpack --no-sync - out");
  EXPECT_EQ(differences(src + "/other/dir", out + "/src/other/dir"), "");
}

TEST_F(NamedSources, AreFollowedIfTheyAreLinksButNothingBelowThemIs) {
  must("harc pack alias shortcut - | harc unpack --no-sync - out");
  EXPECT_EQ(differences(src + "/dir", out + "/alias"), "");
  EXPECT_EQ(differences(src + "/dir/f", out + "/shortcut"), "");
}

TEST_F(NamedSources, ThatCollideOrAreMissingFailTheRun) {
  must("ln -s absent dangling");
  const std::map<std::string, std::string> cases{{"src/dir src/other/dir", "collide"},
                                                 {"src/dir src/dir/", "collide"},
                                                 {"-C src . other/dir", "collide"},
                                                 {"--full-paths src src/dir", "collide"},
                                                 {"src absent", "absent"},
                                                 {"dangling", "dangling"},
                                                 {"src/dir/f/", "Not a directory"}};
  for (const auto& [sources, complaint] : cases) {
    EXPECT_THAT(shell("harc pack " + sources + " a.harc"), fails_with(1, complaint)) << sources;
  }
  EXPECT_FALSE(folder.exists("a.harc"));
}

TEST_F(NamedSources, LeaveOutTheArchiveThatIsWrittenAmongThem) {
  for (const char* target : {"src/dir/a.harc", "alias/a.harc", "- > src/dir/a.harc"}) {
    must(std::string("harc pack --no-sync src/dir ") + target);
    EXPECT_THAT(shell("harc list src/dir/a.harc | wc -l"), prints("3\n")) << target;
  }
}

TEST_F(NamedSources, StopAtMountsOnRequestAndAlwaysAtTheKernelsOwn) {
  const std::string mounted =
      "mkdir -p m/disk m/proc && unshare -rmpf bash -c 'mount -t tmpfs none m/disk && "
      "touch m/disk/f && mount -t proc none m/proc && ";
  if (shell(mounted + "true'").status != 0) GTEST_SKIP() << "needs to mount";
  const std::string names = " - | cat' | harc list - | sed 's,/$,,' | xargs";
  // The leak checker needs the /proc of its own namespace.
  const std::string packed = mounted + "ASAN_OPTIONS=detect_leaks=0 harc pack ";
  EXPECT_THAT(shell(packed + "m" + names), prints("m m/disk m/disk/f m/proc\n"));
  EXPECT_THAT(shell(packed + "-x m" + names), prints("m m/disk m/proc\n"));
  EXPECT_THAT(shell(packed + "-x --full-paths m m/disk" + names),
              prints("m m/disk m/disk/f m/proc\n"));
}

TEST_F(NamedSources, ADryRunNamesWhatARealOneStoresAndWritesNothing) {
  const Snapshot before = snapshot(folder.path());
  EXPECT_THAT(shell("harc pack --dry-run src a.harc | xargs"), prints(stored("src").out));
  EXPECT_THAT(shell("harc pack src - | harc unpack --dry-run - out | LC_ALL=C sort | xargs"),
              prints(stored("src").out));
  EXPECT_EQ(differences(before, snapshot(folder.path())), "");
}

TEST_F(NamedSources, TheArchiveIsPrivateUnlessAModeIsGivenAndReplacesOnlyArchives) {
  EXPECT_THAT(shell("umask 0; harc pack --no-sync src a.harc && stat -c %a a.harc"),
              prints("600\n"));
  EXPECT_THAT(shell("umask 77; harc pack --no-sync src a.harc --archive-mode 640 && "
                    "stat -c %a a.harc"),
              prints("640\n"));
  folder.write("notes.txt", "precious");
  EXPECT_THAT(shell("harc pack src notes.txt"), fails_with(1, "--force"));
  EXPECT_EQ(folder.read("notes.txt"), "precious");
  must("harc pack --no-sync --force src notes.txt && harc verify notes.txt");
}

using SameBytes = TreeFixture;

TEST_F(SameBytes, ComeFromAnyThreadCountKernelAndOutput) {
  Tree tree = random_tree(test_seed(2), folder.path(), 20);
  for (int i = 0; i < 600; ++i)
    tree.push_back({.path = "many/" + std::to_string(i), .content = prose(i, i)});
  tree.push_back({.path = "large", .content = prose(1, 2 * kMiB + 1)});
  build_tree(src, tree);
  std::vector<std::string> variants{"harc -j16"};
  for (const std::string kernel : {"portable", "avx2", "avx512", "neon"}) {
    const std::string program = "HARC_KERNEL=" + kernel + " harc";
    if (shell(program + " --version").status == 0) variants.push_back(program + " -j3");
  }
  for (const char* options : {"--codec lz", "--codec huffman --solid", "--codec zstd --level 1"}) {
    const std::string command = fmt::format("pack --reproducible --no-sync {} src", options);
    must("harc -j1 " + command + " a.harc");
    for (const std::string& variant : variants) {
      must(fmt::format("{} {} - | cmp - a.harc", variant, command));
    }
  }
}

TEST_F(SameBytes, ComeFromTheSameTreeAnywhereWhenReproducible) {
  Tree tree = random_tree(test_seed(3), folder.path());
  tree.push_back({.path = "holes", .islands = {{3 * kMiB + 9000, "x"}}, .size = 6 * kMiB});
  tree.push_back({.path = "linked outside", .content = "x"});
  build_tree(src, tree);
  // Other inodes, ctimes and listing order; zeros for holes; and a link from outside.
  must("mkdir elsewhere && cp -a --sparse=never src elsewhere && ln 'src/linked outside' .");
  ASSERT_EQ(differences(src, folder / "elsewhere/src", {"holes"}), "");
  must(
      "harc pack --reproducible --no-sync src a.harc && cd elsewhere && "
      "TZ=UTC-9 LC_ALL=C harc pack --reproducible \"$PWD/src/\" - | cmp - ../a.harc");
  must("harc unpack --no-sync a.harc out");
  EXPECT_EQ(differences(src, out + "/src"), "");
  must("chmod 600 src/holes && ! harc pack --reproducible src - 2> /dev/null | cmp -s - a.harc");
}

}  // namespace
}  // namespace harc::test
