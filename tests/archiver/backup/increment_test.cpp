// --since and --reuse.
#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

using testing::HasSubstr;

class Increment : public BackupTest {
 protected:
  Increment() { folder.write("src/dir/large", noise(1, kLargeBytes)); }

  static constexpr size_t kLargeBytes = 3 * kMebibyte + 7;
};

using Reuse = Increment;

TEST_F(Increment, ReadsNothingOfAnyTreeThatIsUnchanged) {
  const uint64_t seed = test_seed(2);
  SCOPED_TRACE(seed);
  build_tree(folder / "src/odd", random_tree(seed, folder.path(), 50));
  for (const std::string options : {"", " --solid"}) {
    must("rm -f b/*; harc pack src b/1" + options);
    EXPECT_EQ(packed("bytes_read", "--since b/1 src b/2" + options), 0);
    EXPECT_EQ(packed("payload_bytes", "--since b/2 src b/3" + options), 0);
    EXPECT_EQ(packed("bytes_read", "--reuse b/3 src whole" + options), 0);
    must("rm b/2");
    EXPECT_EQ(restore_faults("b/3"), "");
    EXPECT_EQ(restore_faults("whole"), "");
  }
}

TEST_F(Increment, StoresOnlyTheChangedBytesOfALargeFile) {
  must("harc pack src b/1");
  rot("src/dir/large", kMebibyte + 1);
  EXPECT_LT(packed("payload_bytes", "--since b/1 src b/2"), 100);
  must("echo more >>src/dir/large");
  EXPECT_LT(packed("payload_bytes", "--since b/2 src b/3"), 100);
  EXPECT_EQ(restore_faults("b/3"), "");
}

TEST_F(Increment, EachNightRestoresAsItWasAfterRenamesDeletionsAndChangesOfType) {
  must("harc pack src b/0");
  std::vector<Snapshot> nights{snapshot(folder / "src")};
  for (const char* change :
       {"mv dir moved", "mv moved/large large", "ln large 0link", "rm large", "mv a t; mv 0link a",
        "rm -r moved; ln -s a moved", "rm t; mkdir t; mv a t/a", "rm -r t; mkfifo t"}) {
    must(std::string("cd src; ") + change);
    const size_t night = nights.size();
    EXPECT_EQ(packed("payload_bytes", fmt::format("--since b/{} src b/{}", night - 1, night)), 0)
        << change;
    nights.push_back(snapshot(folder / "src"));
  }
  for (size_t night = 0; night < nights.size(); ++night)
    EXPECT_EQ(restore_faults(fmt::format("b/{}", night), nights[night]), "") << night;
  EXPECT_EQ(
      must("harc list b/8; harc cat b/5 src/t; harc unpack b/1 --only src/moved/b o; cat o/*/*/b"),
      "src\nsrc/moved\nsrc/t\nalpha\nbeta\n");
}

TEST_F(Increment, CatchesNewContentUnderTheSameSizeAndTime) {
  must("echo other >src/c; touch -d @9 src/a src/c src/dir/large; harc pack src b/1");
  rot("src/dir/large", 5);
  must("mv src/a t; mv src/c src/a; mv t src/c; touch -d @9 src/dir/large");
  must("harc pack --since b/1 src b/2; harc pack --reuse b/1 src b/3");
  EXPECT_EQ(restore_faults("b/2"), "");
  EXPECT_EQ(restore_faults("b/3"), "");
}

TEST_F(Increment, RereadsAFileThatWasRewrittenInTheTickInWhichItWasRead) {
  must("rm src/dir/large");
  const auto rewrite = [&](const char* text) {
    folder.write("src/a", text);
    const std::array<timespec, 2> times{};
    ::utimensat(AT_FDCWD, (folder / "src/a").c_str(), times.data(), 0);
  };
  // The two writes are microseconds apart, so in most rounds they get the same ctime.
  for (int round = 0; round < 5; ++round) {
    {
      const ScopedHook hook([&](io::Call call, int, std::string_view name) {
        if (call == io::Call::open && name == "a") rewrite("first\n");
        if (call == io::Call::open && name == "b") rewrite("later\n");
        return io::Fault{};
      });
      Report report;
      pack(pack_options("b/1"), report);
    }
    EXPECT_EQ(must("harc cat b/1 src/a; harc pack --since b/1 src b/2; harc cat b/2 src/a; rm b/2"),
              "first\nlater\n");
  }
}

TEST_F(Increment, ASnapshotOnAnotherDeviceCountsAsUnchanged) {
  // An overlay shows the same inodes under a device number of its own.
  const std::string mount = "mount -t overlay -o lowerdir=src:empty none snapshot/src\n";
  must("mkdir -p empty snapshot/src; harc pack src b/1");
  if (with_mounts(mount).status != 0) GTEST_SKIP() << "needs to mount an overlay";
  EXPECT_THAT(with_mounts(mount + R"sh([ "$(stat -c %d src/a)" != "$(stat -c %d snapshot/src/a)" ]
                          harc pack --json --since b/1 snapshot/src b/2)sh")
                  .out,
              HasSubstr("\"bytes_read\":0,"));
}

TEST_F(Increment, FindsItsBasesByIdentityWhereverTheyAreMoved) {
  must(R"(harc pack src b/1; echo new >src/new; harc pack --since b/1 src b/2
          harc pack --since b/2 src b/3; mv b c; mv c/1 t; mv c/2 c/1; mv t c/2)");
  EXPECT_EQ(restore_faults("c/3"), "");
  must("mv c/3 apart; harc pack --since apart --base-dir c src c/4");
  EXPECT_EQ(restore_faults("--base-dir c apart"), "");
  EXPECT_EQ(restore_faults("--base-dir c - < <(cat c/4)"), "");
}

TEST_F(Increment, NamesAMissingOrWrongBaseAndRestoresTheRest) {
  must("harc pack src b/full; echo new >src/new; harc pack --since b/full src b/next");
  for (const char* mishap : {"rm b/full", "harc pack src b/full"}) {
    must(std::string("rm -rf out; ") + mishap);
    EXPECT_THAT(shell("harc unpack b/next out"), fails_with(4, "the base 'full'"));
    EXPECT_EQ(must("find out -type f -printf '%p %s'"), "out/src/new 4");
    EXPECT_THAT(shell("harc verify b/next"), fails_with(4, "the base 'full'"));
    EXPECT_THAT(shell("harc pack --since b/next src b/last"), fails_with(4, "the base 'full'"));
    EXPECT_THAT(shell("harc diff b/next src"), prints(""));
  }
}

TEST_F(Increment, RefusesABaseThatIsUnusable) {
  must(R"(harc pack src b/cut; harc pack --since b/cut src b/on-cut; truncate -s 2M b/cut
          echo text >b/text; touch b/empty; harc pack --reproducible src b/same)");
  for (const std::string base : {"cut", "on-cut", "text", "empty", "missing"})
    EXPECT_EQ(shell("harc pack src b/new --since b/" + base).status, 4) << base;
  EXPECT_THAT(shell("harc pack --since b/same src b/new"), fails_with(1, "--reproducible"));
  EXPECT_EQ(must("ls b | grep -c new || true"), "0\n");
}

TEST_F(Increment, RefusesABaseThatIsPrunedWhileItWaitsForTheLock) {
  must("harc pack src b/1; ln b/1 elsewhere");
  PackOptions options = pack_options("b/2");
  options.since = folder / "b/1";
  const ScopedHook hook([&](io::Call call, int, std::string_view) {
    if (call == io::Call::lock) std::filesystem::remove(options.since);
    return io::Fault{};
  });
  Report report;
  EXPECT_THAT([&] { pack(options, report); }, testing::ThrowsMessage<Error>(HasSubstr("pruned")));
}

TEST_F(Increment, VerifyingFindsRotInABaseOnlyWhereItIsNeeded) {
  must("harc pack src b/1; harc pack --since b/1 src b/2");
  rot_middle("b/1");
  EXPECT_THAT(shell("harc verify b/2"), fails_with(4, "src/dir/large"));
  EXPECT_THAT(shell("harc pack --verify --since b/2 src b/3"), fails_with(4, "not published"));
  EXPECT_THAT(shell("rm src/dir/large; harc pack --verify --since b/2 src b/3"), prints(""));
}

TEST_F(Increment, HoldsItsBaseUntilItIsPublished) {
  must("harc pack src b/1; harc pack src b/2");
  PackOptions options = pack_options("b/3");
  options.since = folder / "b/1";
  std::string verdicts;
  const ScopedHook hook([&](io::Call call, int, std::string_view) {
    if (call == io::Call::rename) verdicts = must("harc prune b --keep-last 1 --json");
    return io::Fault{};
  });
  Report report;
  pack(options, report);
  EXPECT_THAT(verdicts, HasSubstr("in_use"));
  EXPECT_EQ(restore_faults("b/3"), "");
}

TEST_F(Increment, IsMadeOfASourceWhoseInodeNumbersDoNotLast) {
  const std::string overlay =
      "mkdir -p low up work m; mount -t tmpfs none low; mkdir low/d; "
      "mount -t overlay none -o lowerdir=low,upperdir=up,workdir=work,xino=off m; ";
  if (with_mounts(overlay + "mount -o remount m").status != 0) GTEST_SKIP() << "needs overlayfs";
  // Remounting empties that file system's cache.
  EXPECT_THAT(
      with_mounts(
          overlay +
          "harc pack m/d b/1; harc pack --since b/1 --from-command 'z=mount -o remount m' m/d b/2"),
      prints(""));
}

TEST_F(Increment, NeverReplacesWhatItOrANeighbourNeeds) {
  must("harc pack src b/1; harc pack --since b/1 src b/2; ln -s b/1 link; cp b/1 before");
  for (const std::string target : {"b/1", "b/2", "link"})
    EXPECT_THAT(shell("harc pack --force --since b/2 src " + target), fails_with(1, "depends on"));
  EXPECT_THAT(shell("harc pack src b/1"), fails_with(1, "'b/2' needs"));
  EXPECT_THAT(shell("harc pack --reuse b/1 src b/1"), fails_with(1, "'b/2' needs"));
  must("cmp b/1 before; harc pack --since b/1 src b/2");
}

TEST_F(Increment, SurvivesTheSalvageOfItsBase) {
  folder.write("src/z", noise(2, 1000));
  must("harc pack --solid src b/1; harc pack --since b/1 src b/2");
  rot_middle("b/1");
  ASSERT_EQ(shell("harc salvage b/1 b/saved").status, 3);
  // The lost piece alone is stored again, whether or not the original is still there.
  EXPECT_NEAR(packed("payload_bytes", "--since b/2 src b/3"), kMebibyte, 100);
  EXPECT_NEAR(packed("payload_bytes", "--since b/saved src b/4"), kMebibyte, 100);
  EXPECT_EQ(restore_faults("b/4"), "");
  must("rm b/1");
  EXPECT_EQ(restore_faults("b/3"), "");
  EXPECT_EQ(restore_faults("b/4"), "");
  EXPECT_THAT(shell("harc unpack b/2 out"), fails_with(4, "src/dir/large"));
  must("cmp src/z out/src/z; test ! -e out/src/dir/large");
}

TEST_F(Increment, MadeFromASalvageRestoresFromTheSoundOriginalToo) {
  must("harc pack src sound; cp sound rotten");
  rot_middle("rotten");
  ASSERT_EQ(shell("harc salvage rotten b/1").status, 3);
  must("harc pack --since b/1 src b/2; mv sound b/1");
  EXPECT_EQ(restore_faults("b/2"), "");
}

TEST_F(Increment, AChainLongerThanTheLimitOnOpenFilesRestores) {
  PackOptions options = pack_options("b/0");
  for (int night = 1; night <= 40; ++night) {
    Report report;
    pack(options, report);
    folder.write(fmt::format("src/{}", night), std::to_string(night));
    options.since = std::exchange(options.archive, folder / fmt::format("b/{}", night));
  }
  must("ulimit -n 36; harc pack --verify --since b/39 src b/40; harc unpack b/40 out");
  EXPECT_EQ(differences(folder / "src", folder / "out/src"), "");
}

TEST_F(Reuse, ReadsOnlyWhatChangedAndMayReplaceThePreviousArchive) {
  EXPECT_THAT(shell("harc pack --reuse b/1 src b/1"), fails_with(0, "nothing is reused"));
  must("echo changed >src/a");
  EXPECT_EQ(packed("bytes_read", "--verify --reuse b/1 src b/1"), 8);
  EXPECT_EQ(restore_faults("b/1"), "");
}

TEST_F(Reuse, HealsRotAnywhereFromTheSource) {
  must("truncate -s 1100K src/dir/large");
  for (const std::string options : {"", " --solid"}) {
    must("harc pack --force src b/sound" + options);
    const size_t size = folder.read("b/sound").size();
    std::vector<size_t> offsets{size / 2};
    for (size_t distance = 0; distance < 900; distance += 211)
      offsets.insert(offsets.end(), {distance, size - 1 - distance});
    for (const size_t offset : offsets) {
      must("cp b/sound rotten");
      rot("rotten", offset);
      const Outcome outcome = shell("harc pack --no-sync --reuse rotten src rotten" + options +
                                    " && harc verify rotten && harc diff rotten src");
      EXPECT_EQ(outcome.status, 0) << offset << options << '\n' << outcome;
      EXPECT_TRUE(offset != size / 2 || outcome.err.find("warning") != std::string::npos);
    }
  }
}

TEST_F(Reuse, MakesGoodALostEndAndALostBase) {
  must(R"(harc pack src b/1; harc pack --since b/1 src b/2; head -c 2M b/1 >cut; rm b/1
          harc pack --reuse cut src cut)");
  EXPECT_THAT(shell("harc pack --reuse b/2 src b/3"), fails_with(0, "the base '1'"));
  EXPECT_EQ(restore_faults("cut"), "");
  EXPECT_EQ(restore_faults("b/3"), "");
}

TEST_F(Increment, GainsTheAttributesThatTheBasesWriterCouldNotSee) {
  if (shell("setfattr -n trusted.note -v kept src/a").status != 0)
    GTEST_SKIP() << "needs to set trusted attributes";
  // Without the pause, the file would be too fresh for a stamp.
  must("sleep 0.05; setpriv --bounding-set -sys_admin harc pack --catalog c src b/1");
  for (const std::string how : {"--since b/1", "--since c", "--reuse b/1"}) {
    EXPECT_EQ(
        must("rm -rf out; harc pack " + how +
             " src b/2; harc unpack b/2 out; getfattr --only-values -n trusted.note out/src/a"),
        "kept")
        << how;
  }
  EXPECT_THAT(must("setpriv --bounding-set -sys_admin harc pack --json --since b/1 src b/3"),
              testing::HasSubstr("\"bytes_read\":0,"));
}

TEST_F(Increment, DoesNotTakeOverAnAclAsAUserNamespaceShowedIt) {
  if (shell("setfacl -m u:1234:r src/a && unshare -r true").status != 0)
    GTEST_SKIP() << "needs ACLs and user namespaces";
  const std::string limited = is_root() ? "setpriv --bounding-set -sys_admin " : "";
  must("sleep 0.05; unshare -r harc pack src b/1; " + limited + "harc pack --since b/1 src b/2");
  EXPECT_EQ(restore_faults("b/2"), "");
  EXPECT_THAT(must(limited + "harc pack --json --since b/2 src b/3"),
              HasSubstr("\"bytes_read\":0,"));
}

TEST_F(Increment, ThatCannotBeLookedIntoIsNotPassedOverWhenItsBaseIsReplaced) {
  must(
      "echo words >phrase; harc pack src b/1; harc pack --since b/1 --passphrase-file phrase src "
      "b/2");
  EXPECT_THAT(shell("harc pack src b/1"), fails_with(1, "may need"));
  must("rm b/2; harc pack --since b/1 src b/2.harc; chmod 0 b/2.harc");
  EXPECT_THAT(shell(bound_by_permissions() + "harc pack src b/1"), fails_with(0, "may need"));
}

}  // namespace
}  // namespace harc::test
