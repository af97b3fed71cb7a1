// What is packed comes back exactly, whole or in part, by every route.
#include <fmt/format.h>
#include <sys/sysmacros.h>

#include <cstdlib>
#include <random>

#include "tests/support/tree_fixture.h"

namespace harc::test {
namespace {

constexpr std::array kCodecChoices{"lz", "huffman", "zstd", "store"};

class RoundTrip : public TreeFixture {
 protected:
  void expect_exact(const Tree& tree) {
    build_and_pack(tree);
    const Snapshot original = snapshot(src);
    ASSERT_EQ(unpack(), Problems{});
    EXPECT_EQ(differences(original, snapshot(out)), "");
    EXPECT_EQ(unpack(), Problems{}) << "the second time";
    EXPECT_EQ(differences(original, snapshot(out)), "") << "the second time";
    must("cat a.harc | harc unpack - piped --no-sync");
    EXPECT_EQ(differences(original, snapshot(folder / "piped")), "");
  }

  void expect_rsync_to_agree() const {
    if (shell("command -v rsync").status != 0) GTEST_SKIP() << "needs rsync";
    must("rsync -naHAXci --delete src/ out/");
  }

  // Restores from the file, or from a pipe.
  Outcome restore(bool piped, const std::string& into, std::vector<std::string> words) const {
    words.insert(
        words.begin(),
        {"bash", "-c", piped ? "cat a.harc | harc unpack - \"$@\"" : "harc unpack a.harc \"$@\"",
         "-", into, "--no-sync"});
    return run(words, folder.path());
  }
};

TEST_F(RoundTrip, TheComparerSeesEachKindOfDifference) {
  const Node original{.path = "f", .content = "x", .size = 65536, .mtime = timespec{5, 6}};
  build_tree(src, {original, {"g", Type::hard_link, "f"}});
  const std::map<std::string, std::string> changes{
      {"content", "printf y | dd of=out/f conv=notrunc status=none"},
      {"holes", "head -c 8192 /dev/zero | dd of=out/f seek=8 conv=notrunc status=none"},
      {"mode", "chmod u+s out/f"},
      {"mtime", "touch -d @5.000000007 out/f"},
      {"links", "rm out/g && cp -a out/f out/g"},
      {"is missing", "rm out/g"},
      {"is extra", "touch out/h"}};
  for (const auto& [fact, change] : changes) {
    must("rm -rf out && cp -a src out");
    ASSERT_EQ(differences(src, out), "");
    must(change);
    EXPECT_THAT(differences(src, out), testing::HasSubstr(fact));
  }
}

TEST_F(RoundTrip, KeepsEveryTypeModeTimeAndName) {
  Tree tree{{.path = "empty"},
            {.path = "empty directory", .type = Type::directory, .mode = 01777},
            {.path = "read-only", .type = Type::directory, .mode = 0555, .mtime = timespec{1, 1}},
            {.path = "read-only/file", .content = "r", .mode = 0400},
            {.path = "set-id", .content = "s", .mode = 07755},
            {.path = "1960", .mtime = timespec{-315'619'200, 999'999'999}},
            {.path = "just before 1970", .mtime = timespec{-1, 1}},
            {.path = "2200", .mtime = timespec{7'258'118'400, 123'456'789}},
            {.path = "link", .type = Type::symlink, .content = "/absent", .mtime = timespec{-5, 7}},
            {"loop", Type::symlink, "loop"},
            {"long link", Type::symlink, std::string(1000, '\xfe')},
            {"fifo", Type::fifo},
            {"socket", Type::socket}};
  for (const char* twin : {"set-id", "empty", "link", "fifo", "socket"}) {
    tree.push_back({std::string("read-only/") + twin, Type::hard_link, twin});
  }
  for (const char* name :
       {"\xfe", "\xff", "a\nb", "\x1b[2J", "-rf", " ", "...", "a\\b", "a", "a."}) {
    tree.push_back({.path = std::string("names/") + name + "/" + name, .content = name});
  }
  tree.push_back({.path = std::string(255, 'n')});
  for (const size_t bytes : {kMiB - 1, kMiB, kMiB + 1, 2 * kMiB}) {
    tree.push_back({.path = std::to_string(bytes), .content = noise(bytes, bytes)});
  }
  expect_exact(tree);
  expect_rsync_to_agree();
}

TEST_F(RoundTrip, KeepsAttributesAndAclsAndInheritsNone) {
  if (!has_attributes(folder.path())) GTEST_SKIP() << "needs attributes and ACLs";
  expect_exact({{.path = "d",
                 .type = Type::directory,
                 .mode = 0550,
                 .attributes = {{"system.posix_acl_default", acl_granting(7003, 7)},
                                {"system.posix_acl_access", acl_granting(7004, 5)},
                                {"user.note", "on a directory"}}},
                {.path = "d/plain"},
                {"d/plain directory", Type::directory},
                {"d/plain fifo", Type::fifo},
                {.path = "d/large",
                 .content = prose(1, kMiB + 5),
                 .mode = 0440,
                 .attributes = {{"user.empty", ""},
                                {"user.\xff", noise(2, 2000)},
                                {"system.posix_acl_access", acl_granting(7003, 6, 0)}}},
                {.path = "d/starts with a hole",
                 .islands = {{3 * kMiB, "x"}},
                 .attributes = {{"user.a", "1"}}}});
  expect_rsync_to_agree();
}

TEST_F(RoundTrip, KeepsOwnersDevicesAndCapabilities) {
  if (!is_root() || !can_make_devices(folder.path()) || !has_attributes(folder.path())) {
    GTEST_SKIP() << "needs root, devices and attributes";
  }
  const std::string net_raw = std::string("\1\0\0\2\0\x20", 6) + std::string(14, '\0');
  expect_exact(
      {{.path = "ping",
        .content = "program",
        .mode = 06755,
        .uid = 7001,
        .gid = 7002,
        .attributes = {{"security.capability", net_raw}}},
       {.path = "closed", .type = Type::directory, .mode = 02000, .uid = 4'000'000'000},
       {.path = "closed/file", .content = "c", .mode = 0},
       {.path = "link",
        .type = Type::symlink,
        .content = "ping",
        .uid = 7003,
        .attributes = {{"trusted.note", "on a link"}}},
       {.path = "char", .type = Type::char_device, .gid = 5, .device = makedev(240, 70000)},
       {.path = "block", .type = Type::block_device, .device = makedev(4000, 1)},
       {"block too", Type::hard_link, "block"}});
  expect_rsync_to_agree();
}

TEST_F(RoundTrip, KeepsHolesAsHolesAndWrittenZerosAsData) {
  constexpr uint64_t kTebibyte = uint64_t{1} << 40;
  expect_exact(
      {{.path = "all hole", .size = 5 * kMiB + 1},
       {.path = "small hole", .size = 10000},
       {.path = "starts with one", .islands = {{2 * kMiB + 4097, "end"}}},
       {.path = "ends in one", .content = "start", .size = 3 * kMiB},
       {.path = "islands", .islands = {{8192, "a"}, {kMiB - 1, "bc"}, {kMiB + 65536, "d"}}},
       {.path = "vast", .islands = {{kTebibyte / 2, prose(1, kMiB)}}, .size = kTebibyte},
       {"vast too", Type::hard_link, "vast"},
       {.path = "zeros", .content = std::string(2 * kMiB, '\0')}});
  EXPECT_LT(std::filesystem::file_size(packing.archive), kMiB);
}

TEST_F(RoundTrip, KeepsPathsLongerThanTheKernelTakesAtOnce) {
  std::string deep;
  while (deep.size() < 10000) deep += std::string(199, 'd') + "/";
  expect_exact({{.path = deep + "file", .content = "deep"},
                {deep + "link", Type::symlink, "file"},
                {"shallow", Type::hard_link, deep + "file"}});
  EXPECT_THAT(run_harc(folder, {"cat", "a.harc", deep + "file"}), prints("deep"));
}

// HARC_TEST_TREES=N draws more of them, and HARC_TEST_SEED others.
TEST_F(RoundTrip, RandomTreesComeBackWholeAndInParts) {
  const char* wanted = std::getenv("HARC_TEST_TREES");
  const uint64_t first = test_seed(0);
  for (uint64_t seed = first; seed < first + (wanted ? std::stoull(wanted) : 16); ++seed) {
    SCOPED_TRACE("HARC_TEST_SEED=" + std::to_string(seed));
    const Tree tree = random_tree(seed, folder.path());
    build_tree(src, tree);
    const Snapshot original = snapshot(src);
    const bool piped = seed / 8 % 2 != 0;
    must(fmt::format("harc pack -C src . --no-sync -j{} --codec {} {} {}", 1 + seed % 3,
                     kCodecChoices[seed % 4], seed / 4 % 2 != 0 ? "--solid" : "",
                     piped ? "- | cat > a.harc" : "a.harc"));
    ASSERT_THAT(restore(piped, "out", {}), prints(""));
    ASSERT_EQ(differences(original, snapshot(out)), "");

    std::mt19937_64 random(seed);
    std::vector<std::string> paths;
    std::vector<std::string> words;
    for (const Node& node : tree) {
      const bool is_wanted = random() % (node.type == Type::hard_link ? 2 : 12) == 0;
      if (!is_wanted && &node != &tree.back()) continue;
      paths.push_back(node.path);
      words.insert(words.end(), {"--only", node.path});
    }
    ASSERT_THAT(restore(piped, "part", words), prints(""));
    ASSERT_EQ(differences(part_of(original, paths), snapshot(folder / "part")), "");
    must("chmod -R u+rwx src out part && rm -r src out part");
  }
}

TEST_F(RoundTrip, LaterLinksGetTheContentWithoutTheFirstAndItIsStoredOnce) {
  build_and_pack({{.path = "a", .content = noise(1, 2 * kMiB + 1)},
                  {"b", Type::hard_link, "a"},
                  {"c/d", Type::hard_link, "a"}});
  EXPECT_LT(std::filesystem::file_size(packing.archive), 2 * kMiB + 10000);
  for (const bool piped : {false, true}) {
    ASSERT_THAT(restore(piped, "out", {"--exclude", "/a"}), prints(""));
    EXPECT_EQ(differences(part_of(snapshot(src), {"b", "c"}), snapshot(out)), "");
    must("rm -r out");
  }
}

TEST_F(RoundTrip, SelectsByLiteralPathAndByPatternAndStripsNames) {
  build_and_pack({{"notes/[draft].txt"}, {"notes/d.txt"}, {"notes/old/e.txt"}, {"notes.log"}});
  const std::map<std::vector<std::string>, std::string> cases{
      {{"--only", "notes/[draft].txt"}, "notes notes/[draft].txt "},
      {{"--only", "./notes/old/", "--only", "notes.log"},
       "notes notes.log notes/old notes/old/e.txt "},
      {{"--include", "[draft].txt"}, "notes notes/d.txt "},
      {{"--include", "?.txt", "--exclude", "old/"}, "notes notes/d.txt "},
      {{"--exclude", "/notes"}, "notes.log "},
      {{"--only", "notes", "--exclude", "*.txt"}, "notes notes/old "},
      {{"--strip-components", "1"}, "[draft].txt d.txt old old/e.txt "},
      {{"--strip-components", "2", "--include", "*.txt"}, "e.txt "}};
  for (const auto& [words, expected] : cases) {
    for (const bool piped : {false, true}) {
      EXPECT_THAT(restore(piped, "out", words), prints(""));
      EXPECT_THAT(shell("find out -mindepth 1 -printf '%P \\0' | LC_ALL=C sort -z | tr -d '\\0'; "
                        "rm -r out"),
                  prints(expected));
    }
  }
  EXPECT_THAT(restore(false, "out", {"--only", "notes/*"}), fails_with(1, "notes/*"));
  EXPECT_THAT(restore(true, "out", {"--include", "*.c"}), fails_with(1, "matches nothing"));
  EXPECT_THAT(restore(false, "notes/d.txt", {}), fails_with(1, "--only"));
  EXPECT_FALSE(folder.exists("out") || folder.exists("notes"));
  EXPECT_THAT(restore(false, "out", {"--strip-components", "3"}),
              fails_with(0, "nothing was restored"));
}

TEST_F(RoundTrip, CatGivesAnyRangeAcrossPiecesAndHoles) {
  build_and_pack({{.path = "f",
                   .content = noise(1, kMiB + 100),
                   .islands = {{3 * kMiB + 8192, "island"}},
                   .size = 5 * kMiB},
                  {"g", Type::hard_link, "f"}});
  const std::string whole = folder.read("src/f");
  const std::map<size_t, size_t> ranges{{0, 9 * kMiB},     {1, 0},        {kMiB - 1, 2},
                                        {kMiB, kMiB},      {2 * kMiB, 7}, {3 * kMiB + 8190, 10},
                                        {5 * kMiB - 1, 2}, {5 * kMiB, 1}, {6 * kMiB, 1}};
  for (const auto& [offset, length] : ranges) {
    for (const char* command : {"a.harc f", "a.harc g", "- g < <(cat a.harc)"}) {
      const std::string script =
          fmt::format("harc cat {} --offset {} --length {}", command, offset, length);
      const Outcome outcome = shell(script);
      EXPECT_EQ(outcome.status, 0) << script;
      EXPECT_TRUE(outcome.out == whole.substr(std::min(offset, whole.size()), length)) << script;
    }
  }
}

TEST_F(RoundTrip, NeedsFewOpenFilesForManyThreadsAndDeepTrees) {
  Tree tree;
  std::string deep;
  for (int level = 0; level < 100; ++level) {
    deep += "d/";
    tree.push_back({.path = deep + "file", .content = "x", .size = level % 4 == 0 ? 2 * kMiB : 0});
  }
  tree.push_back({"link", Type::hard_link, deep + "file"});
  build_tree(src, tree);
  for (const int limit : {20, 64}) {
    must(
        fmt::format("ulimit -n {} && harc pack -j64 --no-sync --verify -C src . a.harc && "
                    "harc unpack -j64 --no-sync a.harc out && "
                    "harc unpack -j64 --no-sync a.harc out --overwrite",
                    limit));
    EXPECT_EQ(differences(src, out), "");
    must("rm -r out");
  }
}

TEST_F(RoundTrip, NeedsNoProcFileSystem) {
#ifdef __SANITIZE_ADDRESS__
  GTEST_SKIP() << "the sanitizer needs /proc";
#endif
  const std::string without_proc = "unshare -m bash -c 'mount -t tmpfs none /proc && ";
  if (shell(without_proc + "harc --version'").status != 0) GTEST_SKIP() << "needs to mount";
  build_tree(src, random_tree(test_seed(1), folder.path(), 80));
  must(without_proc + "harc pack --no-sync -C src . a.harc && harc unpack --no-sync a.harc out'");
  EXPECT_EQ(differences(src, out), "");
}

}  // namespace
}  // namespace harc::test
