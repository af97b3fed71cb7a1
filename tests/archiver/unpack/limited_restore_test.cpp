// Restores by an ordinary user, onto file systems that lack a feature, and with other owners.
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "archiver/unpack/chosen_metadata.h"
#include "tests/support/tree_fixture.h"

namespace harc::test {
namespace {

using io::Call;
using testing::HasSubstr;

class LimitedRestore : public TreeFixture {
 protected:
  Problems unpack_without(Call missing, int error) const {
    const ScopedHook hook(
        [&](Call call, int, std::string_view) { return io::Fault{call == missing ? error : 0}; });
    return unpack();
  }

  Outcome restore_as_user(const std::string& options = "") const {
    must("chmod 644 a.harc");
    return shell_as_ordinary_user("harc unpack --no-sync a.harc out " + options);
  }
};

TEST_F(LimitedRestore, AnOrdinaryUserFillsReadOnlyDirectoriesAndSetsTheirAttributes) {
  if (!has_attributes(folder.path())) GTEST_SKIP() << "needs attributes and ACLs";
  const std::map<std::string, std::string> attributes{
      {"user.note", "kept"}, {"system.posix_acl_access", acl_granting(7003, 4)}};
  // Only root can pack what its owner cannot read.
  const mode_t tightest = is_root() ? 0 : 0500;
  build_and_pack({{.path = "d", .type = Type::directory, .mode = 0555, .attributes = attributes},
                  {.path = "d/e", .type = Type::directory, .mode = tightest},
                  {.path = "d/e/f", .content = "1", .mode = tightest, .attributes = attributes},
                  {.path = "d/g", .content = "2", .mode = 0444, .attributes = attributes},
                  {"d/h", Type::hard_link, "d/e/f"}});
  for (const char* options : {"", "", "--overwrite"}) {
    EXPECT_THAT(restore_as_user(options), prints(""));
    EXPECT_EQ(differences(src, out, {"owner"}), "");
  }
}

TEST_F(LimitedRestore, OwnersThatAUserCannotSetAreNoErrorAndCostTheSetIdBits) {
  if (!is_root()) GTEST_SKIP() << "needs root";
  build_and_pack({{.path = "foreign", .mode = 07755, .uid = 7001, .gid = 7001},
                  {.path = "my group", .mode = 06755, .uid = 7001, .gid = 7002},
                  {.path = "own", .mode = 06755, .uid = 65534, .gid = 7002}});
  for (int run = 0; run < 2; ++run) {
    EXPECT_THAT(restore_as_user(), prints(""));
    EXPECT_THAT(shell("stat -c '%a %u:%g' out/*"),
                prints("1755 65534:65534\n755 65534:7002\n6755 65534:7002\n"));
  }
  must("chgrp 65534 'out/my group'");
  EXPECT_THAT(restore_as_user(), fails_with(3, "my group"));
}

TEST_F(LimitedRestore, WhatAUserCannotRestoreIsSummedUpByKind) {
  if (!is_root() || !can_make_devices(folder.path()) || !has_attributes(folder.path())) {
    GTEST_SKIP() << "needs root, devices and attributes";
  }
  Tree tree;
  for (int i = 0; i < 100; ++i) {
    const std::string name = std::to_string(i);
    tree.push_back({.path = "d/" + name, .type = Type::char_device, .device = makedev(240, i)});
    tree.push_back({.path = "f/" + name, .content = name, .attributes = {{"trusted.a", "1"}}});
  }
  build_and_pack(tree);
  const Outcome outcome = restore_as_user();
  EXPECT_THAT(outcome, fails_with(3, "extended attributes of 100 entries"));
  EXPECT_THAT(outcome.err, HasSubstr("cannot restore 100 entries"));
  EXPECT_LT(std::ranges::count(outcome.err, '\n'), 30);
  EXPECT_EQ(differences(src + "/f", out + "/f", {"owner", "attributes"}), "");
}

TEST_F(LimitedRestore, ADestinationThatCannotBeWrittenFailsTheRunOnce) {
  build_and_pack({{"a"}, {"b"}, {"c/d"}});
  must("mkdir -m 555 out");
  const Outcome outcome = restore_as_user();
  EXPECT_THAT(outcome, fails_with(1, "Permission denied"));
  EXPECT_EQ(std::ranges::count(outcome.err, '\n'), 1);
}

TEST_F(LimitedRestore, ALinkToAFileThatFailedIsNotBlamedOnTheArchive) {
  build_and_pack({{.path = "d/first", .content = "x"}, {"second", Type::hard_link, "d/first"}});
  {
    const ScopedHook hook([](Call call, int, std::string_view name) {
      return io::Fault{call == Call::link && name == "first" ? EINVAL : 0};
    });
    EXPECT_EQ(unpack(), Problems{"not_restored d/first"});
  }
  EXPECT_EQ(folder.read("out/second"), "x");

  must("rm -r src out && mkdir src && truncate -s 2M src/a && ln src/a src/b");
  EXPECT_THAT(shell("harc pack -C src . - | (ulimit -f 1000 && harc unpack --no-sync - out)"),
              fails_with(3, "a pipe cannot go back"));
}

TEST_F(LimitedRestore, WithoutAttributesTheContentArrivesAndNobodyGainsAccess) {
  if (!has_attributes(folder.path())) GTEST_SKIP() << "needs attributes and ACLs";
  const auto with_acl = [](const char* path, mode_t mode, const std::string& acl) {
    return Node{.path = path, .mode = mode, .attributes = {{"system.posix_acl_access", acl}}};
  };
  build_and_pack({with_acl("denies one user", 0644, acl_granting(7003, 0, 4)),
                  with_acl("grants one user", 0660, acl_granting(7003, 6, 0)),
                  {.path = "noted", .content = "x", .attributes = {{"user.a", "1"}}}});
  EXPECT_EQ(unpack_without(Call::set_attribute, ENOTSUP),
            (Problems{"acl denies one user", "acl grants one user", "attribute noted"}));
  EXPECT_THAT(shell("stat -c %a out/*; cat out/noted"), prints("600\n600\n644\nx"));
}

TEST_F(LimitedRestore, WithoutHardLinksEachNameGetsACopy) {
  packing.source = {.sources = {src}};
  build_and_pack({{.path = "a", .content = "x", .islands = {{2 * kMiB, "y"}}, .size = 4 * kMiB},
                  {"b", Type::hard_link, "a"},
                  {"c", Type::symlink, "a"},
                  {"d", Type::hard_link, "c"}});
  // As on FAT and many network file systems, which have no unnamed files either.
  const ScopedHook hook([](Call call, int, std::string_view name) {
    return io::Fault{call == Call::link                  ? EPERM
                     : call == Call::open && name == "." ? EOPNOTSUPP
                                                         : 0};
  });
  EXPECT_EQ(unpack(), (Problems{"hard_link src/b", "hard_link src/d"}));
  EXPECT_EQ(differences(src + "/a", out + "/src/b"), "");
  EXPECT_EQ(differences(src + "/c", out + "/src/d"), "");
  EXPECT_THAT(shell("ls -A out/src"), prints("a\nb\nc\nd\n"));
}

TEST_F(LimitedRestore, WithoutNodesModesOrTimesTheRestStillArrives) {
  build_and_pack(
      {{.path = "file", .content = "x", .mode = 01644}, {"link", Type::symlink, "file"}});
  const std::map<Call, std::string> lacks{{Call::make_node, "not_restored link"},
                                          {Call::set_mode, "mode file"},
                                          {Call::set_times, "mtime file"}};
  for (const auto& [call, problem] : lacks) {
    EXPECT_THAT(unpack_without(call, EPERM), testing::Contains(problem));
    EXPECT_THAT(shell("cat out/file && rm -r out"), prints("x"));
  }
}

TEST_F(LimitedRestore, TimesThatAreSilentlyRoundedAreReported) {
  constexpr time_t kSecond = 1'700'000'001;
  build_tree(src, {{.path = "a", .mtime = timespec{kSecond, 0}},
                   {.path = "b", .mtime = timespec{kSecond, 500}},
                   {.path = "c", .mtime = timespec{kSecond, 550}}});
  packing.source.sources = {"a", "b", "c"};
  ASSERT_EQ(pack(), Problems{});
  unpacking.read.threads = 1;
  const ScopedHook as_on_ntfs([](Call call, int descriptor, std::string_view) {
    struct stat status {};
    if (call == Call::stat && ::fstat(descriptor, &status) == 0 && status.st_mtime == kSecond) {
      const std::array<timespec, 2> times{
          {{0, UTIME_OMIT}, {kSecond, status.st_mtim.tv_nsec / 100 * 100}}};
      ::futimens(descriptor, times.data());
    }
    return io::Fault{};
  });
  EXPECT_EQ(unpack(), Problems{"mtime c"});
}

TEST_F(LimitedRestore, RootThatCannotSetAnOwnerSaysSoAndMakesNoSetuidRootProgram) {
  if (!is_root()) GTEST_SKIP() << "needs root";
  build_and_pack({{.path = "program", .mode = 06755, .uid = 7001}});
  EXPECT_EQ(unpack_without(Call::set_owner, EPERM), Problems{"owner program"});
  EXPECT_THAT(shell("stat -c '%a %u' out/program"), prints("755 0\n"));
}

TEST_F(LimitedRestore, NoOwnerLeavesOutOwnersAndAclsAndWhatTheyImply) {
  if (!is_root() || !has_attributes(folder.path())) GTEST_SKIP() << "needs root and ACLs";
  build_and_pack({{.path = "f",
                   .mode = 04770,
                   .uid = 7001,
                   .attributes = {{"system.posix_acl_access", acl_granting(7003, 7, 4)}}}});
  must(
      "harc unpack --no-sync --no-owner a.harc out && harc unpack --no-sync --no-owner a.harc out");
  EXPECT_THAT(shell("stat -c '%a %u' out/f"), prints("740 0\n"));
  EXPECT_EQ(snapshot(out)["f"]["attributes"], "");
}

TEST_F(LimitedRestore, OwnersGoByNumberUnlessNamesAreAskedFor) {
  // As if packed on a machine where root has another number, and a user exists that we lack.
  const auto segment = std::make_shared<Segment>();
  segment->page.users = {{7001, "root"}, {7003, "no such user"}};
  segment->page.groups = {{7002, "root"}};
  const format::Entry entry{.uid = 7001,
                            .gid = 7002,
                            .attributes = {{std::string(kAccessAcl), acl_granting(7001, 6)},
                                           {std::string(kDefaultAcl), acl_granting(7003, 6)}}};
  const Row row{std::make_shared<format::Entry>(entry), segment};
  Owners owners;
  EXPECT_EQ(*as_restored(row, {}, owners).entry, entry);
  format::Entry mapped = entry;
  mapped.uid = mapped.gid = 0;
  mapped.attributes[0].value = acl_granting(0, 6);
  EXPECT_EQ(*as_restored(row, {.ownership = Ownership::by_name}, owners).entry, mapped);

  build_and_pack({{"f"}});
  must("harc list --json a.harc f | grep -q \"\\\"user\\\": *\\\"$(id -un)\\\"\"");
  must("harc unpack --no-sync --ownership-by-name a.harc out");
  EXPECT_EQ(differences(src, out), "");
}

}  // namespace
}  // namespace harc::test
