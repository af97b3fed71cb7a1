// Restores onto file systems that fold names, make up attributes, or keep files on a server.
#include <fstream>

#include "archiver/fs/acl.h"
#include "archiver/unpack/earlier_names.h"
#include "tests/support/tree_fixture.h"

namespace harc::test {
namespace {

using ForeignTarget = TreeFixture;

// Which of the entries may take over what has their names, in a folder that ignores case.
std::string takers(const std::vector<std::string>& earlier,
                   const std::vector<std::string>& entries) {
  EarlierNames names;
  for (const std::string& name : earlier) names.add(name);
  std::string result;
  for (const std::string& entry : entries) {
    const auto is_same = [&](const std::string& name) {
      return ::strcasecmp(name.c_str(), entry.c_str()) == 0;
    };
    if (names.may_take_over(entry, [&] { return std::ranges::any_of(earlier, is_same); }))
      result += entry + " ";
  }
  return result;
}

TEST(EarlierNames, GiveEachOldFileToOneEntryAtMost) {
  EXPECT_EQ(takers({}, {"README", "readme"}), "");
  EXPECT_EQ(takers({"README"}, {"README", "readme"}), "README ");
  EXPECT_EQ(takers({"readme"}, {"README", "readme"}), "README ");
  EXPECT_EQ(takers({"Readme"}, {"README", "readme"}), "README ");
  EXPECT_EQ(takers({"a-b", "a_b"}, {"a-b", "a.b", "a_b"}), "a-b a_b ");
}

TEST_F(ForeignTarget, ANameThatTurnsOutToBeTakenIsNotReplaced) {
  build_and_pack({{.path = "file", .content = "ours"}, {"link", Type::symlink, "file"}});
  must("mkdir out");
  unpacking.overwrite = true;
  bool has_listed = false;
  // As if other entries, whose names are the same to the file system, had been restored first.
  const ScopedHook hook([&](io::Call call, int, std::string_view) {
    if (has_listed && call != io::Call::list && !std::filesystem::exists(out + "/file")) {
      std::filesystem::create_symlink("file", out + "/link");
      std::ofstream(out + "/file") << "theirs";
    }
    has_listed = has_listed || call == io::Call::list;
    return io::Fault{call == io::Call::identify ? ENOSYS : 0};
  });
  EXPECT_EQ(unpack(), (Problems{"not_restored file", "not_restored link"}));
  EXPECT_THAT(shell("cat out/file"), prints("theirs"));
}

TEST_F(ForeignTarget, OnAServerEachFileAndFolderIsFlushedByItself) {
  build_and_pack({{.path = "d/one", .content = "1"}, {.path = "d/two", .content = "2"}});
  unpacking.sync = true;
  std::set<ino_t> flushed;
  {
    const ScopedHook hook([&](io::Call call, int descriptor, std::string_view) {
      struct stat status {};
      if (call == io::Call::sync && ::fstat(descriptor, &status) == 0)
        flushed.insert(status.st_ino);
      return io::Fault{call == io::Call::identify ? ENOSYS : 0};
    });
    EXPECT_EQ(unpack(), Problems{});
  }
  EXPECT_EQ(flushed.size(), 4);
}

TEST_F(ForeignTarget, ALinkThatWasRestoredAloneIsJoinedUnlessItHasChanged) {
  build_and_pack({{.path = "a", .content = "text"}, {"b", Type::hard_link, "a"}});
  must(
      "harc unpack a.harc out --only b && harc unpack -n a.harc out >/dev/null && harc unpack "
      "a.harc out");
  EXPECT_EQ(differences(src + "/b", out + "/b"), "");
  must("test out/a -ef out/b && rm out/a && printf TEXT >out/b && touch -r src/b out/b");
  EXPECT_EQ(unpack(), Problems{"conflict b"});
  EXPECT_EQ(folder.read("out/b"), "TEXT");
}

TEST_F(ForeignTarget, ReplacingALinkToAFolderIsWorthAWarning) {
  build_and_pack({{"www/index"}});
  must("mkdir -p out big && ln -s ../big out/www");
  unpacking.overwrite = true;
  EXPECT_EQ(unpack(), Problems{"notice www"});
  EXPECT_FALSE(folder.exists("big/index"));
}

TEST_F(ForeignTarget, AttributesCanBeLeftOutWithoutAComplaint) {
  if (!has_attributes(folder.path())) GTEST_SKIP() << "needs attributes and ACLs";
  const std::string acl = acl_granting(7003, 4);
  build_and_pack(
      {{.path = "f",
        .attributes = {{"user.a", "1"}, {"user.b", "2"}, {"system.posix_acl_access", acl}}}});
  const auto names_after = [&](const std::string& options) {
    must("rm -rf out; harc unpack a.harc out " + options + " && harc unpack a.harc out " + options);
    return shell("getfattr -m - out/f | grep '^[us]' | grep -v selinux | xargs").out;
  };
  EXPECT_EQ(names_after("--xattrs-exclude '*.a'"), "system.posix_acl_access user.b\n");
  EXPECT_EQ(names_after("--no-xattrs"), "system.posix_acl_access\n");
}

TEST(NfsAcl, MirrorsTheModeUnlessItNamesSomeoneOrIsHandedDown) {
  const auto acl = [](char flags, std::string who) {
    const std::string head = {0, 0,     0, 1, 0, 0, 0, 0, 0, 0,
                              0, flags, 0, 0, 0, 1, 0, 0, 0, static_cast<char>(who.size())};
    who.resize((who.size() + 3) / 4 * 4);
    return format::Attribute{std::string(kNfsAcl), head + who};
  };
  EXPECT_TRUE(mirrors_mode(acl(0, "EVERYONE@")));
  EXPECT_FALSE(mirrors_mode(acl(1, "OWNER@")));
  EXPECT_FALSE(mirrors_mode(acl(0, "7003")));
  EXPECT_EQ(mode_without_acl({.mode = 0664, .attributes = {acl(0, "7003")}}), 0644);
  EXPECT_EQ(mode_without_acl({.mode = 0664, .attributes = {acl(0, "GROUP@")}}), 0664);
}

}  // namespace
}  // namespace harc::test
