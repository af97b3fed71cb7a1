#include "archiver/backup/diff.h"

#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

using testing::ElementsAre;
using testing::FieldsAre;
using testing::HasSubstr;

class Diff : public BackupTest {
 protected:
  // The disk and an archive of it must give the same answer.
  void expect_changes(const std::string& lines) const {
    EXPECT_THAT(shell("harc diff b/old src"), FieldsAre(5, lines, ""));
    EXPECT_THAT(shell("harc pack src - | harc diff b/old -"), FieldsAre(5, lines, ""));
  }

  std::vector<std::string> changed_paths(Report& report) const {
    std::vector<std::string> paths;
    diff_with_disk({folder / "b/old"}, {folder / "src"}, "", report,
                   [&](const Difference& difference) { paths.push_back(difference.path); });
    return paths;
  }
};

TEST_F(Diff, FindsNothingBetweenAnyTreeAndItsArchivesOrItsRestore) {
  const uint64_t seed = test_seed(1);
  SCOPED_TRACE(seed);
  build_tree(folder / "odd", random_tree(seed, folder.path(), 60));
  EXPECT_THAT(shell(R"(harc pack odd b/1 && harc pack --solid --codec zstd odd b/2 &&
                       harc diff b/1 odd && harc diff -j4 - odd <b/2 && harc diff b/1 <(cat b/2) &&
                       harc unpack b/1 out && harc diff -j1 -C out b/1 odd)"),
              prints(""));
}

TEST_F(Diff, NamesEachKindOfChange) {
  must(R"sh(cd src; echo 1 | tee gone mode time type >grown; ln -s a link; harc pack ../src ../b/old
    touch -r . ../when; rm gone type; mkdir type; chmod 700 mode; touch -d @1 time
    touch -r grown ../t; echo 2 >>grown; touch -r ../t grown
    touch -hr link ../t; ln -sfn b link; touch -hr ../t link
    touch $'new\nline'; touch -r ../when .)sh");
  expect_changes(
      "removed   src/gone\n"
      "content   src/grown  (size)\n"
      "content   src/link  (target)\n"
      "metadata  src/mode  (mode)\n"
      "added     src/new\\nline\n"
      "metadata  src/time  (mtime)\n"
      "content   src/type  (type)\n");
  EXPECT_THAT(shell("harc diff --json b/old src").out,
              HasSubstr(R"({"path":"src/mode","change":"metadata","type":"file","fields":["mode"]})"
                        "\n"));
}

TEST_F(Diff, FindsRotUnderEveryNameThoughSizeAndTimeAreTheSame) {
  folder.write("src/large", noise(1, 3 * kMebibyte + 5));
  must("ln src/large src/twin; ln src/a src/z; touch -d @9 src/a src/large; harc pack src b/old");
  rot("src/large", 3 * kMebibyte + 4);
  rot("src/a", 0);
  must("touch -d @9 src/a src/large");
  expect_changes(
      "content   src/a  (data)\ncontent   src/large  (data)\n"
      "content   src/twin  (data)\ncontent   src/z  (data)\n");
}

TEST_F(Diff, ComparesALinkWhoseFirstNameIsGone) {
  must("ln src/a src/z; touch -d @9 src; harc pack src b/old; rm src/a; touch -d @9 src");
  expect_changes("removed   src/a\nmetadata  src/z  (hard_link)\n");
}

TEST_F(Diff, FindsChangedAttributes) {
  if (!has_attributes(folder.path())) GTEST_SKIP() << "needs extended attributes";
  const auto build = [&](const std::string& value) {
    must("rm -r src");
    build_tree(folder / "src",
               {{.path = "f", .mtime = timespec{9, 0}, .attributes = {{"user.k", value}}}});
    must("touch -d @9 src");
  };
  build("old");
  must("harc pack src b/old");
  build("new");
  expect_changes("metadata  src/f  (attributes)\n");
}

TEST_F(Diff, ReadsNoHolesAndTakesThemForZeros) {
  must(R"(truncate -s 1T src/huge; echo x >>src/huge; head -c 3M /dev/zero >src/zeros
          touch -d @9 src/zeros; harc pack src b/old
          truncate -s 0 src/zeros; truncate -s 3M src/zeros; touch -d @9 src/zeros)");
  Report report;
  EXPECT_THAT(changed_paths(report), ElementsAre());
  EXPECT_LT(report.bytes_done, kMebibyte);
}

TEST_F(Diff, AppliesWhatTheArchiveRecordsOfItsChoice) {
  EXPECT_THAT(shell(R"(set -e; mkdir src/cache src/keep; touch src/x.o src/cache/f src/keep/f
    echo 'Signature: 8a477f597d28d172789f06886806bc55' >src/cache/CACHEDIR.TAG
    harc pack --exclude '*.o' --exclude-caches --exclude-folder src/keep --full-paths \
      --from-command 'dump=echo x' "$PWD/src" b/old
    harc diff b/old "$PWD/src"
    find src | harc pack -T - --no-recursion --exclude /src/dir b/listed; harc diff b/listed src)"),
              prints(""));
  EXPECT_THAT(shell("harc pack src src/dir/self; harc diff src/dir/self src | grep -c self").out,
              "0\n");
}

TEST_F(Diff, CallsNothingRemovedThatItCannotRead) {
  must("harc pack src b/old");
  for (const auto& [call, ending] :
       {std::pair(io::Call::list, "/dir"), {io::Call::read, "/src/a"}, {io::Call::stat, "/dir"}}) {
    const ScopedHook hook(failing(call, ending, EIO));
    Report report;
    EXPECT_THAT(changed_paths(report), ElementsAre()) << ending;
    EXPECT_EQ(report.count(ProblemKind::unreadable), 1) << ending;
  }
}

TEST_F(Diff, WarnsOfWhatTheArchiveLeftOut) {
  {
    const ScopedHook hook(failing(io::Call::open, "/src/a", EACCES));
    Report report;
    pack(pack_options("b/old"), report);
  }
  EXPECT_THAT(shell("harc diff b/old src"),
              FieldsAre(5, "added     src/a\n", HasSubstr("'src/a' could not be read")));
}

TEST_F(Diff, TakesAnArchiveForASourceOnlyIfToldTo) {
  must("harc pack src inner; harc pack inner b/outer; harc pack src/a b/a");
  EXPECT_THAT(shell("harc diff --disk b/outer inner && harc diff b/a src/a"), prints(""));
  EXPECT_EQ(shell("harc diff b/outer inner").status, 5);
}

TEST_F(Diff, TroubleOutweighsDifferences) {
  must("harc pack src b/old; echo new >src/new; harc pack src - | head -c -10 >b/cut");
  EXPECT_THAT(shell("harc diff b/old b/cut"), fails_with(4, "b/cut"));
  EXPECT_EQ(shell("harc diff src/a src").status, 4);
  EXPECT_THAT(shell("harc diff b/old missing"), fails_with(1, "missing"));
  EXPECT_THAT(shell("harc diff - - <b/old"), fails_with(2, "only once"));
}

}  // namespace
}  // namespace harc::test
