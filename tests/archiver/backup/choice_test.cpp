// What a pack takes, and when it refuses: exclusions, lists, streams and guards.
#include <random>

#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class Choice : public BackupTest {
 protected:
  std::string stored(const std::string& arguments) const {
    return must("paths=$(harc pack --quiet " + arguments + " - | harc list -); echo -n $paths");
  }
};

using Stream = BackupTest;
using Guard = BackupTest;

TEST_F(Choice, AnAnchoredRuleLeavesOutTheTopFolderOfEachSourceAndADryRunNamesIt) {
  must("mkdir -p src/cache/x src/dir/cache two/cache; echo /cache >rules");
  EXPECT_EQ(stored("--exclude /cache src two"), "src src/a src/dir src/dir/b src/dir/cache two");
  EXPECT_THAT(must("harc pack --dry-run -v --exclude a -X rules src b/1; test ! -e b/1"),
              AllOf(HasSubstr("excluded 'src/cache' by rules:1: /cache\n"),
                    HasSubstr("excluded 'src/a' by --exclude: a\n")));
}

TEST_F(Choice, LeavesOutWhatGitWouldIgnore) {
  if (shell("git init -q --bare git").status != 0) GTEST_SKIP() << "needs git";
  must("mkdir -p src/{,dir/,log/}{log,dir}; touch src/{,log/,dir/log/,log/dir/}{a,a.o,keep.o}");
  const std::vector<std::string> rules{
      "*.o",    "!keep.o",   "/log", "log/", "dir/log", "a",   "!/a",       "**/dir",
      "log/**", "!log/dir/", "/*",   "!dir", "dir/*",   "!*/", "dir/**/a*", "[a-k]*.?"};
  const uint64_t seed = test_seed(3);
  std::mt19937_64 random(seed);
  for (int round = 0; round < 12; ++round) {
    std::string list;
    for (int line = 0; line <= round % 4; ++line) list += rules[random() % rules.size()] + '\n';
    folder.write("git/info/exclude", list);
    EXPECT_EQ(must("harc pack -n -X git/info/exclude src b/1 | sed -n 's|^src/||p' | sort"),
              shell(R"(cd src; find * | git --git-dir=../git --work-tree=. -c core.excludesFile= \
                         check-ignore -vn --stdin | sed -nE 's/^(::|.*:!.*)\t//p' | sort)")
                  .out)
        << "seed " << seed << '\n'
        << list;
  }
}

TEST_F(Choice, NeverEntersAnExcludedDirectory) {
  const ScopedHook hook(failing(io::Call::open, "/dir", EACCES));
  PackOptions options = pack_options("b/1");
  options.source.excludes = {{"dir/"}, {"!dir/b"}};
  Report report;
  EXPECT_EQ(pack(options, report).entries, 2);
  EXPECT_EQ(report.count(ProblemKind::unreadable), 0);
}

TEST_F(Choice, ListsMeanTheSameHoweverAnEditorSavedThem) {
  for (const std::string save : {"cat", "head -c -1", R"(sed 's/$/\r/; G')",
                                 R"(sed '1s/^/\xef\xbb\xbf/')", "iconv -t UTF-16"}) {
    must(R"(printf 'src/a\nsrc/dir\n' | )" + save + " >names");
    must(R"(printf 'a\nb\n' | )" + save + " >rules");
    EXPECT_EQ(stored("-X rules src"), "src src/dir") << save;
    EXPECT_EQ(stored("-T names"), "src/a src/dir src/dir/b") << save;
  }
}

TEST_F(Choice, AListThatCannotBeUsedFailsTheRun) {
  EXPECT_THAT(shell("harc pack -X absent src b/1"), fails_with(1, "absent"));
  EXPECT_THAT(shell(R"(printf 'a\n[b\n' >l; harc pack -X l src b/1)"), fails_with(1, "l:2"));
  EXPECT_THAT(shell(R"(printf 'src\n../x\n' >l; harc pack -T l b/1)"), fails_with(1, "l:2"));
  EXPECT_THAT(shell("find src -print0 | harc pack -T - b/1"), fails_with(1, "--null"));
  EXPECT_THAT(shell("echo absent | harc pack -T - b/1"), fails_with(1, "nothing that exists"));
  EXPECT_THAT(shell("true | harc pack -T - b/1"), fails_with(1, "nothing that exists"));
  EXPECT_EQ(must("ls b"), "");
}

TEST_F(Choice, ListedEntriesMergeAndKeepTheirPathsAndLinks) {
  must(R"(ln -s dir src/link; printf '%s\0' ./src/link src/dir src/gone src/dir/ src/dir/b >list)");
  EXPECT_EQ(stored("--null -T list"), "src/dir src/dir/b src/link");
  EXPECT_EQ(stored("--no-recursion -C src -T <(echo dir)"), "dir");
  EXPECT_EQ(shell("harc pack --strict --null -T list b/1").status, 3);
  std::string deep = "deep";
  while (deep.size() < 9000) deep += "/" + std::string(200, 'd');
  build_tree(folder / "src", {{.path = deep, .content = "far down"}});
  must("find src -depth -print0 | harc pack --null -T - b/1");
  EXPECT_EQ(restore_faults("b/1"), "");
}

TEST_F(Choice, LeavesOutCachesOnlyWithATrueTag) {
  must(R"(echo 'Signature: 8a477f597d28d172789f06886806bc55' >src/dir/CACHEDIR.TAG
          echo 'Signature: none' >src/CACHEDIR.TAG)");
  EXPECT_EQ(stored("--exclude-caches src"),
            "src src/CACHEDIR.TAG src/a src/dir src/dir/CACHEDIR.TAG");
}

TEST_F(Choice, OneFileSystemKeepsAMountPointAndNothingBelowIt) {
  if (!can_mount()) GTEST_SKIP() << "needs to mount";
  EXPECT_THAT(with_mounts("mount -t tmpfs none src/dir; touch src/dir/x; harc pack -nqx src b/1"),
              prints("src\nsrc/a\nsrc/dir\n"));
}

TEST_F(Choice, TheRootIsPackedWithoutTheBackupFolderAndTheKernelsFileSystems) {
  const std::string mounts = R"(mount -t proc none src/proc; mount -t sysfs none src/sys
                                mount -t devpts none src/pts; mount -t tmpfs none src/tmp
                                mount -t mqueue none src/queues; touch src/queues/one
                                )";
  must("cd src; mkdir proc sys pts queues tmp backups; touch backups/old");
  if (with_mounts(mounts).status != 0) GTEST_SKIP() << "needs to mount";
  EXPECT_THAT(with_mounts(mounts + R"sh(touch src/tmp/kept; cp "$(type -P harc)" src
      cp --parents $(ldd src/harc | grep -o '/[^ ]*') src
      PATH=$PATH:/usr/sbin chroot src /harc pack --exclude-folder /backups --exclude '/lib*' \
        --exclude /usr --exclude '/tmp/*/' --exclude /harc / /backups/1
      harc list src/backups/1 | xargs)sh"),
              prints("a dir dir/b proc pts queues sys tmp tmp/kept\n"));
}

TEST_F(Stream, StandardInputAndCommandsBecomeFilesOfAnySize) {
  for (const size_t size : {size_t{0}, size_t{1}, kMebibyte, 2 * kMebibyte + 1}) {
    folder.write("dump", prose(size, size));
    must(R"(cat dump | harc pack --verify --stdin-name db/in --from-command 'db/x=A=1 cat dump' \
              --from-command 'stdin=cat' src b/1
            rm -rf out; harc unpack b/1 out; cmp dump out/db/in; cmp dump out/db/x; test ! -s out/stdin)");
    EXPECT_EQ(must("stat -c %a out/db/x"), "600\n");
  }
}

TEST_F(Stream, ACommandThatFailsFailsTheRunAndSparesTheEarlierArchive) {
  must("harc pack --from-command 'dump=echo good' b/1");
  for (const auto& [command, message] : {std::pair("head -c 3M /dev/zero; exit 7", "status 7"),
                                         {"echo half; kill -9 $$", "signal 9"},
                                         {"./absent", "status 127"}}) {
    EXPECT_THAT(run_harc(folder, {"pack", "--from-command", std::string("dump=") + command, "b/1"}),
                fails_with(1, message));
  }
  EXPECT_EQ(must("ls b; harc cat b/1 dump"), "1\ngood\n");
  EXPECT_EQ(shell("harc pack --from-command dump=false src - | harc verify -").status, 4);
}

TEST_F(Stream, ADryRunRunsNoCommandAndANameCannotCollide) {
  EXPECT_THAT(shell("harc pack -n --from-command 'dump=touch ran' b/1 && test ! -e ran"),
              prints("dump\n"));
  EXPECT_THAT(shell("harc pack --stdin-name src/a src b/1"), fails_with(1, "collide"));
  EXPECT_EQ(shell("harc pack --stdin-name ../a b/1").status, 2);
}

TEST_F(Stream, AnIncrementStoresOnlyTheChangedBytesOfADump) {
  folder.write("dump", noise(1, 3 * kMebibyte));
  must("harc pack --stdin-name dump b/1 <dump");
  rot_middle("dump");
  EXPECT_LT(packed("payload_bytes", "--since b/1 --stdin-name dump b/2 <dump"), 100);
  must("harc cat b/2 dump | cmp - dump");
}

TEST_F(Guard, RequiredPathsMustBeThereBeforeAndAfterTheRun) {
  EXPECT_THAT(shell("harc pack --require src/a --require src/no src b/1"), fails_with(1, "src/no"));
  EXPECT_THAT(shell("harc pack --require-mount src src b/1"), fails_with(1, "nothing is mounted"));
  EXPECT_THAT(shell("harc pack --require src/a --from-command 'z=rm src/a' src b/1"),
              fails_with(1, "required path"));
  EXPECT_EQ(must("ls b"), "");
  EXPECT_THAT(shell("harc pack -C src --require dir/b dir b/1"), prints(""));
}

TEST_F(Guard, ABindMountCountsAsAMount) {
  if (!can_mount()) GTEST_SKIP() << "needs to mount";
  EXPECT_THAT(with_mounts("mount --bind src/dir src; harc pack --require-mount src src b/1"),
              prints(""));
}

TEST_F(Guard, ShrinkingIsMeasuredInBytesAndInEntriesForEveryKindOfPack) {
  must("head -c 89 /dev/zero >src/big; touch src/e{1..5}; harc pack src b/1; cp -a src before");
  for (const std::string kind : {"", " --since b/1", " --reuse b/1", " --dry-run"}) {
    for (const auto& [loss, unit] :
         {std::pair("truncate -s 39 src/big", "bytes"), {"rm src/e?", "entries"}}) {
      must(std::string("cp -a before/. src; ") + loss);
      EXPECT_THAT(shell("harc pack --max-shrink 49 src b/2" + kind), fails_with(1, unit)) << kind;
      EXPECT_EQ(must("ls b"), "1\n");
      must("harc pack --max-shrink 50 src b/2" + kind + "; rm -f b/2");
    }
  }
}

TEST_F(Guard, ShrinkingIsMeasuredAgainstTheNewestOfTheSameSeries) {
  must(R"(harc pack --max-shrink 0 --time 2020-01-01 src b/first; mv src full; mkdir src
          harc pack --label other src b/other; harc pack --time 2999-01-01 src b/future)");
  EXPECT_THAT(shell("harc pack --max-shrink 50 src b/new"), fails_with(1, "b/first"));
  EXPECT_THAT(shell("harc pack --max-shrink 50 src b/first"), fails_with(1, "b/first"));
  EXPECT_THAT(shell("harc pack --max-shrink 50 src - | wc -c"),
              fails_with(1, "nothing to compare"));
  must("harc pack src b/accepted; harc pack --max-shrink 0 src b/new");
}

}  // namespace
}  // namespace harc::test
