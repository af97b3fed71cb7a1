// Trees that change, or fail, at a chosen call of a pack. One entry never costs the run, and the
// archive tells every reader what happened to it.
#include <fmt/format.h>

#include "tests/support/tree_fixture.h"

namespace harc::test {
namespace {

using io::Call;
using testing::HasSubstr;

class LiveTree : public TreeFixture {
 protected:
  // Packs, running `script` in the source just before the `nth` such call on `path`.
  Problems pack_with_change(Call when, const std::string& path, const std::string& script,
                            int nth = 1) {
    const ScopedHook hook([&](Call call, int descriptor, std::string_view name) {
      if (is_about(call, descriptor, name, when, path) && --nth == 0) must("cd src && " + script);
      return io::Fault{};
    });
    Problems problems = pack();
    EXPECT_LE(nth, 0) << "the call was never made";
    return problems;
  }

  // Packs, failing such calls on `path` from the `nth` on.
  Problems pack_with_fault(Call when, const std::string& path, int error, int nth = 1) {
    const ScopedHook hook([&](Call call, int descriptor, std::string_view name) {
      return io::Fault{is_about(call, descriptor, name, when, path) && --nth <= 0 ? error : 0};
    });
    return pack();
  }

  // Every reader tells of the problems, the archive is sound, and the restore is left in `out`.
  void expect_recorded(const Problems& problems, int status) {
    must("rm -rf out piped");
    EXPECT_EQ(unpack(), problems);
    for (const char* command :
         {"harc verify a.harc", "cat a.harc | harc unpack --no-sync - piped", "harc list a.harc"}) {
      const Outcome outcome = shell(command);
      EXPECT_EQ(outcome.status, std::string(command).starts_with("harc list") ? 0 : status)
          << outcome;
      for (const std::string& problem : problems) {
        EXPECT_THAT(outcome.err, HasSubstr("'" + problem.substr(problem.find(' ') + 1) + "'"));
      }
    }
    EXPECT_EQ(differences(out, folder / "piped"), "");
  }

  std::string restored_names() const { return shell("ls -A out | tr -d '\\n'").out; }

  // Builds a new source, in which "m" stands between two entries that must never suffer.
  void build_around(Tree tree) const {
    must("rm -rf src");
    tree.insert(tree.end(), {{.path = "a", .content = "a"}, {.path = "z", .content = "z"}});
    build_tree(src, tree);
  }

 private:
  bool is_about(Call call, int descriptor, std::string_view name, Call when,
                const std::string& path) const {
    return call == when &&
           hooked_path(descriptor, call == Call::get_attribute ? "" : name) == src + "/" + path;
  }
};

TEST_F(LiveTree, AFileThatGrowsIsStoredUpToItsSizeAtOpen) {
  for (const size_t bytes : {size_t{100}, 2 * kMiB + 1}) {
    const std::string content = prose(1, bytes);
    build_around({{.path = "m", .content = content}});
    EXPECT_EQ(pack_with_change(Call::read, "m", "echo more >> m"), Problems{"changed m"});
    expect_recorded({"changed m"}, 0);
    EXPECT_TRUE(folder.read("out/m") == content);
  }
}

TEST_F(LiveTree, AFileThatShrinksIsMarkedAndNeverPadded) {
  const std::vector<std::pair<size_t, size_t>> sizes{
      {100, 7}, {100, 0}, {4 * kMiB, 0}, {4 * kMiB, kMiB}, {4 * kMiB, kMiB + 7}};
  for (const auto& [before, after] : sizes) {
    build_around({{.path = "m", .content = prose(1, before)}});
    EXPECT_EQ(pack_with_change(Call::read, "m", fmt::format("truncate -s {} m", after)),
              Problems{"changed m"});
    expect_recorded({"changed m"}, 0);
    EXPECT_TRUE(folder.read("out/m") == prose(1, after)) << before << " to " << after;
    EXPECT_EQ(restored_names(), "amz");
  }
}

TEST_F(LiveTree, TheLostEndOfASparseFileIsNotTakenForAHole) {
  build_around({{.path = "m", .islands = {{5 * kMiB, "end"}}}});
  EXPECT_EQ(pack_with_change(Call::seek, "m", "truncate -s 2000000 m"), Problems{"changed m"});
  expect_recorded({"changed m"}, 0);
  EXPECT_EQ(std::filesystem::file_size(out + "/m"), 2000000U);
}

TEST_F(LiveTree, ARewriteThatKeepsTheSizeAndTheMtimeIsNoticed) {
  build_around({{.path = "m", .content = prose(1, 2 * kMiB), .mtime = timespec{5, 0}}});
  EXPECT_EQ(pack_with_change(Call::read, "m", "printf x 1<> m && touch -d @5 m", 2),
            Problems{"changed m"});
}

TEST_F(LiveTree, AChangeBeforeTheOpenIsSimplyTheNewerFile) {
  for (const char* change :
       {"seq 5 > m", "seq 400000 > m", "seq 150000 | tee m > n", "seq 5 > ../new; mv ../new m"}) {
    for (const bool solid : {false, true}) {
      build_around({{.path = "m", .content = "old"}, {.path = "n", .content = "old"}});
      packing.solid = solid;
      EXPECT_EQ(pack_with_change(Call::open, "m", change), Problems{});
      expect_recorded({}, 0);
      EXPECT_EQ(differences(src + "/m", out + "/m") + differences(src + "/n", out + "/n"), "");
    }
  }
}

TEST_F(LiveTree, AReadThatFailsCostsThatFileAloneAndLeavesNoPartOfIt) {
  packing.threads = 1;
  const std::vector<std::pair<size_t, int>> cases{{100, 1}, {3 * kMiB, 1}, {3 * kMiB, 3}};
  for (const auto& [bytes, nth] : cases) {
    build_around({{.path = "m", .content = prose(1, bytes)}});
    EXPECT_EQ(pack_with_fault(Call::read, "m", EIO, nth), Problems{"unreadable m"});
    expect_recorded({"unreadable m"}, 3);
    EXPECT_EQ(restored_names(), "az");
    EXPECT_EQ(shell("harc cat a.harc m > /dev/null").status, 3);
    EXPECT_THAT(shell("harc unpack a.harc one --only z --no-sync; cat one/z; rm -r one"),
                prints("z"));
  }
}

TEST_F(LiveTree, WhatVanishesAtAnyStepIsAWarning) {
  const std::vector<std::pair<Node, Call>> cases{{{"m"}, Call::stat},
                                                 {{"m"}, Call::open},
                                                 {{.path = "m", .size = 2 * kMiB}, Call::open},
                                                 {{"m", Type::symlink, "a"}, Call::read_link},
                                                 {{"m/inside"}, Call::stat},
                                                 {{"m/inside"}, Call::open},
                                                 {{"m/inside"}, Call::list}};
  for (const auto& [node, call] : cases) {
    build_around({node});
    EXPECT_EQ(pack_with_change(call, "m", "rm -r m"), Problems{"vanished m"});
    expect_recorded({"vanished m"}, 0);
    EXPECT_EQ(restored_names(), "az");
  }
}

TEST_F(LiveTree, AnEntryThatChangesItsTypeHangsNothingAndLeadsNowhere) {
  folder.write("outside/inside", "secret");
  packing.codec = format::Codec::store;
  const std::vector<std::tuple<Node, Call, std::string>> cases{
      {{"m"}, Call::open, "ln -s ../outside/inside m"},
      {{"m"}, Call::open, "mkfifo m"},
      {{"m"}, Call::open, "mkdir m"},
      {{.path = "m", .size = 2 * kMiB}, Call::open, "mkfifo m"},
      {{"m/inside"}, Call::open, "ln -s ../outside m"},
      {{"m/inside"}, Call::open, "mkfifo m"},
      {{"m", Type::symlink, "a"}, Call::read_link, "touch m"}};
  for (const auto& [node, call, change] : cases) {
    build_around({node});
    EXPECT_EQ(pack_with_change(call, "m", "rm -r m && " + change), Problems{"vanished m"})
        << change;
    expect_recorded({"vanished m"}, 0);
    EXPECT_EQ(restored_names(), "az");
  }
  for (const std::string request :
       {"cat a.harc", "unpack a.harc --only", "unpack a.harc --include"})
    EXPECT_THAT(shell("harc " + request + " m"), fails_with(1, "vanished"));
}

TEST_F(LiveTree, AFileThatTurnsIntoADirectoryBeforeItsStatIsStoredAsOne) {
  build_around({{"m"}});
  EXPECT_EQ(pack_with_change(Call::stat, "m", "rm m && mkdir m && echo new > m/f"), Problems{});
  expect_recorded({}, 0);
  EXPECT_EQ(differences(src + "/m", out + "/m"), "");
}

TEST_F(LiveTree, ANodeDoesNotPassForWhatTookItsNameWhileItsAttributesWereRead) {
  build_around({{"m", Type::fifo}});
  EXPECT_EQ(pack_with_change(Call::stat, "m", "rm m && touch m", 2), Problems{"vanished m"});
  build_around({{"m", Type::fifo}});
  EXPECT_EQ(pack_with_change(Call::stat, "m", "mkfifo n && mv n m", 2), Problems{"changed m"});
}

TEST_F(LiveTree, ADirectoryThatTurnsIntoALinkAfterItsListingIsNotFollowed) {
  folder.write("outside/inside", "secret");
  build_around({{"m/inside"}});
  const Problems problems = pack_with_change(Call::list, "m", "mv m .. && ln -s ../outside m", 2);
  EXPECT_EQ(problems, (Problems{"changed m", "vanished m/inside"}));
  expect_recorded(problems, 0);
  EXPECT_FALSE(folder.exists("out/m/inside"));
}

TEST_F(LiveTree, ASourceThatIsSwappedFailsTheRun) {
  build_around({{"m"}});
  EXPECT_THROW(pack_with_change(Call::stat, "m", "mv ../src ../old && mkdir ../src"), Error);
  EXPECT_FALSE(folder.exists("a.harc"));
}

TEST_F(LiveTree, WhenTheFirstLinkFailsTheNextOneCarriesTheContent) {
  for (const size_t bytes : {size_t{100}, 2 * kMiB}) {
    for (const std::string change : {"rm m", "rm m && echo other > m", ""}) {
      Tree tree{{.path = "m", .content = prose(1, bytes)}, {"n", Type::hard_link, "m"}};
      // The last link falls into a later batch.
      tree.insert(tree.end(), {{.path = "o", .size = 2 * kMiB}, {"p", Type::hard_link, "m"}});
      build_around(tree);
      const Problems problems = change.empty() ? pack_with_fault(Call::read, "m", EIO)
                                               : pack_with_change(Call::open, "m", change);
      EXPECT_EQ(problems, change.empty()     ? Problems{"unreadable m"}
                          : change == "rm m" ? Problems{"vanished m"}
                                             : Problems{});
      expect_recorded(problems, change.empty() ? 3 : 0);
      must("cmp src/n out/n && test out/n -ef out/p && ! test out/m -ef out/n");
    }
  }
}

TEST_F(LiveTree, ALinkToAFileThatChangedTellsOfItWhenRestoredAlone) {
  build_around({{.path = "m", .content = "old"}, {"n", Type::hard_link, "m"}});
  EXPECT_EQ(pack_with_change(Call::read, "m", "echo more >> m"), Problems{"changed m"});
  unpacking.selection.only = {"n"};
  EXPECT_EQ(unpack(), Problems{"changed n"});
}

TEST_F(LiveTree, AListingOrAttributesThatFailLeaveWhatWasRead) {
  build_around({{"m/inside"}});
  EXPECT_EQ(pack_with_fault(Call::list, "m", EIO, 2), Problems{"unreadable m"});
  expect_recorded({"unreadable m"}, 3);
  EXPECT_EQ(differences(src, out), "");

  EXPECT_EQ(pack_with_fault(Call::get_attribute, "z", EIO), Problems{"unreadable z"});
  expect_recorded({"unreadable z"}, 3);
  EXPECT_EQ(differences(src, out), "");

  EXPECT_EQ(pack_with_fault(Call::get_attribute, "z", ENOTSUP), Problems{});
}

TEST_F(LiveTree, WhatAUserMayNotReadIsRecordedAndTheRestIsPacked) {
  build_around({{.path = "closed", .type = Type::directory, .mode = 0},
                {"closed/f"},
                {.path = "listed", .type = Type::directory, .mode = 0444},
                {"listed/f"},
                {.path = "m", .content = "m", .mode = 0}});
  must("chmod 755 src");
  EXPECT_THAT(shell_as_ordinary_user("harc pack --no-sync -C src . a.harc"),
              fails_with(3, "Permission denied"));
  EXPECT_EQ(unpack(), (Problems{"unreadable closed", "unreadable listed/f", "unreadable m"}));
  EXPECT_EQ(restored_names(), "aclosedlistedz");
  EXPECT_THAT(shell("harc unpack a.harc part --include z"), fails_with(3, "'closed' could not"));
  EXPECT_THAT(shell("harc unpack a.harc part --include z --exclude closed"), prints(""));
  EXPECT_THAT(shell("harc unpack a.harc part --include /z"), prints(""));
  for (const std::string request :
       {"cat a.harc", "cat - < <(cat a.harc)", "unpack a.harc part --only"}) {
    EXPECT_THAT(shell("harc " + request + " closed/f"),
                fails_with(3, "'closed' could not be read"));
    EXPECT_THAT(shell("harc " + request + " listed/g"), fails_with(1, "not in the archive"));
  }
}

TEST_F(LiveTree, NodesAreNeverOpenedAndAtimesStay) {
  build_around({{"fifo", Type::fifo}, {"socket", Type::socket}, {.path = "m/f", .size = 2 * kMiB}});
  must("touch -a -d @1000 src src/a src/m src/m/f");
  const ScopedHook hook([](Call call, int, std::string_view name) {
    EXPECT_FALSE(call == Call::open && (name == "fifo" || name == "socket"));
    return io::Fault{};
  });
  EXPECT_EQ(pack(), Problems{});
  EXPECT_THAT(shell("stat -c %X src src/a src/m src/m/f | uniq"), prints("1000\n"));
}

}  // namespace
}  // namespace harc::test
