// A destination that is not empty: what is kept, what is replaced, and who can see what meanwhile.
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "tests/support/tree_fixture.h"

namespace harc::test {
namespace {

using io::Call;

class Destination : public TreeFixture {
 protected:
  // Without --overwrite, these problems and no change; with it, the source. Dry runs agree.
  void expect_kept_and_then_replaced(const Problems& problems, const Problems& warnings = {}) {
    for (const bool overwrite : {false, true}) {
      const Snapshot before = snapshot(out);
      unpacking.overwrite = overwrite;
      for (const bool dry_run : {true, false}) {
        unpacking.dry_run = dry_run;
        EXPECT_EQ(unpack(), overwrite ? warnings : problems) << "dry run: " << dry_run;
        EXPECT_EQ(differences(overwrite && !dry_run ? snapshot(src) : before, snapshot(out)), "");
      }
    }
  }

  // Checks before every call of a restore that the directory is closed to all but `owner`
  // whenever it holds anything.
  void expect_closed_throughout(const std::string& directory, uid_t owner) {
    size_t looks = 0;
    const ScopedHook hook([&](Call, int, std::string_view) {
      struct stat status {};
      if (::stat(directory.c_str(), &status) == 0 && !std::filesystem::is_empty(directory)) {
        ++looks;
        EXPECT_EQ(status.st_mode & 077, 0U);
        EXPECT_THAT(status.st_uid, testing::AnyOf(owner, ::geteuid()));
      }
      return io::Fault{};
    });
    EXPECT_EQ(unpack(), Problems{});
    EXPECT_GT(looks, 0U);
  }
};

TEST_F(Destination, AnyDifferenceInContentOrMetadataIsKeptUntilOverwriteIsGiven) {
  build_and_pack({{.path = "small", .content = "abc"},
                  {.path = "large", .content = prose(1, kMiB + 9), .size = 3 * kMiB},
                  {"link", Type::symlink, "small"},
                  {"fifo", Type::fifo}});
  const auto keeping_time = [](const std::string& name, const std::string& change) {
    return std::pair(name, change + " && touch -h -r ../src/" + name + " " + name);
  };
  std::vector<std::pair<std::string, std::string>> changes{
      keeping_time("small", "printf abd > small"),
      keeping_time("small", "printf d >> small"),
      keeping_time("large", "truncate -s -1 large"),
      keeping_time("large", "printf x | dd of=large seek=2049 conv=notrunc status=none"),
      keeping_time("large", "printf x | dd of=large seek=5000 conv=notrunc status=none"),
      keeping_time("link", "ln -sf large link"),
      {"small", "chmod 600 small"},
      {"small", "touch -d @1 small"},
      {"small", "rm small && mkfifo small"},
      {"small", "rm small && mkdir small"},
      {"link", "rm link && mkdir link"},
      {"fifo", "rm fifo && touch fifo"}};
  if (is_root()) changes.emplace_back("large", "chown 7001 large");
  ASSERT_EQ(unpack(), Problems{});
  for (const auto& [name, change] : changes) {
    SCOPED_TRACE(change);
    must("cd out && " + change);
    expect_kept_and_then_replaced({"conflict " + name});
  }
}

TEST_F(Destination, NothingIsWrittenThroughALink) {
  build_and_pack({{.path = "d", .type = Type::directory, .mode = 0700},
                  {.path = "d/file", .content = "new"},
                  {.path = "hard", .content = "new"},
                  {.path = "soft", .content = "new"},
                  {.path = "stray", .content = "new"}});
  folder.write("outside/file", "old");
  must(
      "mkdir out && cd out && ln -s ../outside d && ln ../outside/file hard && "
      "ln -s ../outside/file soft && ln -s ../outside/absent stray");
  const Snapshot outside = snapshot(folder / "outside");
  expect_kept_and_then_replaced(
      {"conflict d", "not_restored d/file", "conflict hard", "conflict soft", "conflict stray"},
      {"notice d"});
  EXPECT_EQ(differences(outside, snapshot(folder / "outside")), "");
}

TEST_F(Destination, NorThroughOneThatAppearsDuringTheRestore) {
  build_and_pack({{.path = "d", .type = Type::directory, .mode = 0500}, {"d/e/file"}});
  folder.make_directory("outside/e");
  const Snapshot outside = snapshot(folder / "outside");
  const ScopedHook hook([&](Call call, int, std::string_view name) {
    if (call == Call::make_directory && name == "e") must("mv out/d moved; ln -s ../outside out/d");
    return io::Fault{};
  });
  EXPECT_THAT(unpack(), testing::Contains("not_restored d/e/file"));
  EXPECT_EQ(differences(outside, snapshot(folder / "outside")), "");
}

TEST_F(Destination, ADirectoryWithAnythingInItIsNeverReplaced) {
  build_and_pack({{"a"}, {"b", Type::symlink, "a"}, {"c"}, {"d", Type::hard_link, "c"}});
  build_tree(out, {{"a/mine"}, {"b/mine"}, {"d/mine"}});
  const Snapshot before = part_of(snapshot(out), {"a", "b", "d"});
  unpacking.overwrite = true;
  for (const bool dry_run : {true, false}) {
    unpacking.dry_run = dry_run;
    EXPECT_EQ(unpack(), (Problems{"conflict a", "conflict b", "conflict d"}));
  }
  EXPECT_EQ(differences(before, snapshot(out), {"mtime"}), "\"c\" is extra\n");
}

TEST_F(Destination, DirectoriesGetTheirMetadataButTheDestinationOnlyWithOverwrite) {
  build_tree(src, {{.path = "d", .type = Type::directory, .mode = 0751, .mtime = timespec{9, 9}}});
  must("chmod 750 src && mkdir -m 711 out out/d && touch out/d/mine");
  ASSERT_EQ(pack(), Problems{});
  EXPECT_EQ(unpack(), Problems{});
  EXPECT_THAT(shell("stat -c %a out out/d"), prints("711\n751\n"));
  unpacking.overwrite = true;
  EXPECT_EQ(unpack(), Problems{});
  EXPECT_EQ(differences(src, out), "\"d/mine\" is extra\n");
}

TEST_F(Destination, ItsDefaultAclIsNotInherited) {
  if (!has_attributes(folder.path())) GTEST_SKIP() << "needs ACLs";
  build_and_pack({{"file"}, {"fifo", Type::fifo}, {"d/e/file"}});
  build_tree(folder.path(),
             {{.path = "shared",
               .type = Type::directory,
               .mode = 02775,
               .attributes = {{"system.posix_acl_default", acl_granting(7003, 7)}}}});
  unpacking.destination = folder / "shared/out";
  EXPECT_EQ(unpack(), Problems{});
  EXPECT_EQ(differences(src, unpacking.destination), "");
}

TEST_F(Destination, AHardLinkNeverGoesToAFileThatWasKept) {
  build_and_pack(
      {{.path = "a", .content = "new"}, {"b", Type::hard_link, "a"}, {"c", Type::hard_link, "a"}});
  for (const char* command : {"harc unpack a.harc out", "cat a.harc | harc unpack - out"}) {
    must("rm -rf out && mkdir out && echo old > out/a");
    EXPECT_THAT(shell(std::string(command) + " --no-sync"), fails_with(3, "kept the existing"));
    EXPECT_THAT(shell("cat out/a out/b && test out/b -ef out/c"), prints("old\nnew"));
  }
}

TEST_F(Destination, ACopyInThePlaceOfAHardLinkIsADifference) {
  build_and_pack({{.path = "a", .content = "same"}, {"b", Type::hard_link, "a"}});
  must("mkdir out && cp -a src/a out && cp -a src/b out");
  expect_kept_and_then_replaced({"conflict b"});
}

TEST_F(Destination, OverwriteSeparatesEqualFilesThatHaveBeenLinked) {
  must(
      "mkdir -p src && echo same > src/a && cp -p src/a src/b && harc pack -C src . a.harc && "
      "mkdir out && cp -p src/a out && ln out/a out/b && harc unpack a.harc out --overwrite");
  EXPECT_EQ(differences(src, out), "");
  must(
      "ln src/a src/a2 && ln src/b src/b2 && harc pack -C src . a.harc && "
      "for name in a2 b b2; do ln -f out/a out/$name; done; harc unpack a.harc out --overwrite");
  EXPECT_EQ(differences(src, out), "");
  must("harc unpack a.harc out --overwrite --only b2");
  EXPECT_EQ(differences(src, out), "");
}

TEST_F(Destination, WhereStrippedPathsMeetTheFirstEntryWins) {
  build_and_pack({{.path = "1/d/first"},
                  {.path = "1/x", .content = "first"},
                  {"1/y", Type::hard_link, "1/x"},
                  {.path = "1/z"},
                  {.path = "2/d/second"},
                  {.path = "2/x", .content = "second"},
                  {.path = "2/z/below"}});
  unpacking.strip_components = 1;
  unpacking.overwrite = true;
  EXPECT_EQ(unpack(), (Problems{"not_restored 2/x", "not_restored 2/z", "not_restored 2/z/below"}));
  EXPECT_THAT(shell("cat out/x out/y; ls out/d"), prints("firstfirstfirst\nsecond\n"));
}

TEST_F(Destination, TheOldFileSurvivesUntilTheNewOneIsCompleteAndFlushed) {
  build_and_pack({{.path = "f", .content = noise(1, 2 * kMiB)}});
  folder.write("out/f", "old");
  unpacking.overwrite = unpacking.sync = true;
  for (const Call failing : {Call::write, Call::sync, Call::close, Call::link, Call::rename}) {
    const ScopedHook hook(
        [&](Call call, int, std::string_view) { return io::Fault{call == failing ? EIO : 0}; });
    EXPECT_THAT(unpack(), testing::Contains("not_restored f"));
    EXPECT_THAT(shell("ls -A out; head -c 9 out/f"), prints("f\nold"));
  }
}

TEST_F(Destination, OverwriteReplacesAFileThatCannotBeRead) {
  build_and_pack({{.path = "f", .content = "good"}});
  must("cp -a src out && printf evil > out/f && touch -r src/f out/f");
  unpacking.overwrite = true;
  const ScopedHook hook([&](Call call, int descriptor, std::string_view) {
    return io::Fault{call == Call::read && hooked_path(descriptor) == out + "/f" ? EIO : 0};
  });
  EXPECT_EQ(unpack(), Problems{});
  EXPECT_EQ(differences(src, out), "");
}

TEST_F(Destination, ARestoreThatIsKilledAtAnyStepCanBeRunAgain) {
  build_tree(src, {{.path = "d", .type = Type::directory, .mode = 0555},
                   {.path = "d/file", .content = "small"},
                   {.path = "d/large", .content = "first", .islands = {{kMiB, "second"}}},
                   {"d/link", Type::symlink, "file"},
                   {"d/twin", Type::hard_link, "d/file"}});
  packing.source.sources = {"d"};
  packing.threads = unpacking.read.threads = 1;  // A forked child has no other threads.
  ASSERT_EQ(pack(), Problems{});
  for (const bool has_unnamed_files : {true, false}) {
    int calls_left = 0;
    const auto dying = [&](Call call, int, std::string_view name) {
      const bool only_looks = call == Call::read || call == Call::stat || call == Call::open;
      if (!only_looks && calls_left-- == 0) ::raise(SIGKILL);
      const bool is_unnamed = call == Call::open && name == ".";
      return io::Fault{is_unnamed && !has_unnamed_files ? EOPNOTSUPP : 0};
    };
    for (int calls = 0, status = 1; status != 0; ++calls) {
      unpacking.destination = out + std::to_string(has_unnamed_files) + std::to_string(calls);
      calls_left = calls;
      const pid_t child = ::fork();
      if (child == 0) {
        const ScopedHook hook(dying);
        unpack();
        ::_exit(0);
      }
      ASSERT_EQ(::waitpid(child, &status, 0), child);
      calls_left = -1;
      const ScopedHook hook(dying);
      ASSERT_EQ(unpack(), Problems{}) << calls;
      ASSERT_EQ(differences(src + "/d", unpacking.destination + "/d"), "") << calls;
    }
  }
}

TEST_F(Destination, APrivateDirectoryIsNeverOpenWhileItHoldsAnything) {
  const uid_t owner = is_root() ? 7001 : ::geteuid();
  build_tree(src, {{.path = "d", .type = Type::directory, .mode = 0700, .uid = owner}, {"d/f"}});
  must("chmod 700 src");
  ASSERT_EQ(pack(), Problems{});
  expect_closed_throughout(out, owner);
  must("rm -r out/d");
  expect_closed_throughout(out + "/d", owner);
  must("rm out/d/f && chmod 777 out/d");
  if (is_root()) must("chown 7002 out/d");
  expect_closed_throughout(out + "/d", owner);
}

TEST_F(Destination, AnExistingDirectoryDoesNotLendItsGroupTheMaskOfAnAcl) {
  if (!has_attributes(folder.path())) GTEST_SKIP() << "needs ACLs";
  build_and_pack({{.path = "d",
                   .type = Type::directory,
                   .mode = 0750,
                   .attributes = {{"system.posix_acl_access", acl_granting(7003, 5, 0)}}},
                  {"d/f"}});
  must("mkdir -p out/d && chmod 755 out/d");
  std::string mode;
  const ScopedHook hook([&](Call call, int, std::string_view name) {
    if (call == Call::link && name == "f") mode = snapshot(out)["d"]["mode"];
    return io::Fault{};
  });
  EXPECT_EQ(unpack(), Problems{});
  EXPECT_EQ(mode, "0700");
}

TEST_F(Destination, NeitherTheArchiveNorAPrivateFileIsEverOpenToOthers) {
  build_tree(src, {{.path = "key", .content = "secret", .mode = 0600},
                   {.path = "pipe", .type = Type::fifo, .mode = 0600}});
  packing.source.sources = {"key", "pipe"};
  unpacking.read.threads = 1;
  const mode_t old_mask = ::umask(0);
  for (const bool has_unnamed_files : {true, false}) {
    const ScopedHook hook([&](Call call, int, std::string_view name) {
      for (auto& [path, facts] : snapshot(folder.path())) {
        EXPECT_TRUE(facts["type"] == "d" || facts["mode"] == "0600") << path;
      }
      const bool is_unnamed = call == Call::open && name == "." && folder.exists("out");
      return io::Fault{is_unnamed && !has_unnamed_files ? EOPNOTSUPP : 0};
    });
    EXPECT_EQ(pack(), Problems{"notice pipe"});
    EXPECT_EQ(unpack(), Problems{});
    must("rm -r out");
  }
  ::umask(old_mask);
}

}  // namespace
}  // namespace harc::test
