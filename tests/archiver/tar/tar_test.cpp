// export and import, against GNU tar and bsdtar.
#include <fmt/format.h>
#include <sys/sysmacros.h>

#include "tests/support/tree_fixture.h"

namespace harc::test {
namespace {

using testing::HasSubstr;

class Tar : public TreeFixture {
 protected:
  void SetUp() override {
    if (shell("type tar bsdtar").status != 0) GTEST_SKIP() << "needs GNU tar and bsdtar";
  }

  // What both tars can hold.
  void build_odd_tree() const {
    const std::string long_name = std::string(120, 'n') + "/" + std::string(200, 'm');
    Tree tree{{.path = "plain",
               .content = prose(1, 3 * kMiB + 5),
               .mtime = timespec{1'000'000'000, 123'456'789}},
              {.path = "a twin", .type = Type::hard_link, .content = "plain"},
              {.path = "empty", .mode = 04711, .mtime = timespec{-5000, 0}},
              {.path = "sparse",
               .content = "start",
               .islands = {{5 * kMiB + 8192, noise(2, 9000)}},
               .size = 9 * kMiB + 1},
              {.path = "void", .size = 3 * kMiB},
              {.path = long_name, .content = "long"},
              {.path = "caf\xC3\xA9/" + long_name + "\xC3\xA9", .content = "text"},
              {.path = "link", .type = Type::symlink, .content = long_name},
              {.path = "pipe", .type = Type::fifo},
              {.path = "folder", .type = Type::directory, .mode = 0750}};
    if (has_attributes(folder.path())) {
      tree[0].attributes = {{"user.binary", std::string("a\0=\nb", 5)},
                            {"system.posix_acl_access", acl_granting(4321, 6)}};
      tree.back().attributes = {{"system.posix_acl_default", acl_granting(4321, 7)}};
    }
    if (is_root()) tree.push_back({.path = "owned", .uid = 3'000'000, .gid = 77});
    if (can_make_devices(folder.path()))
      tree.push_back({.path = "device", .type = Type::char_device, .device = makedev(1, 300)});
    build_tree(src, tree);
  }

  static constexpr const char* kGnuTar =
      "tar --xattrs --xattrs-include='*' --acls --numeric-owner --warning=no-timestamp";
};

TEST_F(Tar, BothTarsRestoreAnExportExactly) {
  build_odd_tree();
  must("harc pack -C src . a.harc");
  for (const char* reader : {kGnuTar, "bsdtar --numeric-owner"}) {
    must(fmt::format("rm -rf out; mkdir out; cat a.harc | harc export - - | {} -xpf - -C out",
                     reader));
    // bsdtar leaves the time of its destination alone.
    must("touch -r src out");
    EXPECT_EQ(differences(src, out), "") << reader;
  }
}

TEST_F(Tar, AnImportFromEitherRestoresExactly) {
  build_odd_tree();
  for (const std::string& writer :
       {kGnuTar + std::string(" -S --format=pax"),
        kGnuTar + std::string(" -S --format=pax --sparse-version=0.1 -z"),
        std::string("bsdtar --format=pax -J")}) {
    for (const char* options : {"", "--solid --codec huffman"}) {
      must(
          fmt::format("rm -rf out; LC_ALL=C.UTF-8 {} -cf - -C src . | harc import {} - a.harc && "
                      "harc unpack a.harc out",
                      writer, options));
      EXPECT_EQ(differences(src, out), "") << writer << options;
    }
  }
}

TEST_F(Tar, EveryDialectGivesWhatTarItselfRestores) {
  build_tree(src, {{.path = "d/a", .content = prose(1, kMiB + 1)},
                   {.path = "d/b", .type = Type::hard_link, .content = "d/a"},
                   {.path = "d/c", .type = Type::symlink, .content = "a"},
                   {.path = "d/holes", .islands = {{2 * kMiB, "x"}}}});
  for (const char* writer :
       {"tar -H v7", "tar -H ustar", "tar -H oldgnu -S", "tar -H gnu -S -V label",
        "tar -H pax -S --sparse-version=0.0", "tar -g snapshot", "bsdtar --format=v7tar",
        "bsdtar --format=ustar -j", "bsdtar --format=gnutar --zstd", "bsdtar -z"}) {
    must(
        fmt::format("rm -rf out theirs; mkdir theirs; {} -cf a.tar -C src d && bsdtar -xpf a.tar "
                    "-C theirs && harc import -f a.tar a.harc && harc unpack a.harc out",
                    writer));
    EXPECT_EQ(differences(folder / "theirs/d", out + "/d", {"holes"}), "") << writer;
  }
}

TEST_F(Tar, TheLastOfANameWinsAndLinksKeepTheFileOfTheirTime) {
  must(
      "mkdir -p z/deep; echo old >z/deep/f; ln z/deep/f a; echo abs >x; tar -cf a.tar z/deep/f a; "
      "rm z/deep/f; echo new >z/deep/f;"
      "tar -rf a.tar ./z/deep/f; tar -rPf a.tar --transform 's,^,/,' x; harc import a.tar a.harc");
  EXPECT_THAT(shell("for f in a x z/deep/f; do harc cat a.harc $f; done"),
              prints("old\nabs\nnew\n"));
  must("ln a b; tar -cf b.tar a b; tar --delete -f b.tar a");
  EXPECT_THAT(shell("harc import b.tar b.harc"), fails_with(3, "hard link to 'a'"));
}

TEST_F(Tar, GlobalRecordsAndTimesBefore1970MeanWhatTheirWriterMeant) {
  build_tree(src, {{.path = "old", .mtime = timespec{-2, 250'000'000}},
                   {.path = "older", .mtime = timespec{-1, 500'000'000}}});
  for (const char* writer : {"tar -H pax -cf - -C src .", "bsdtar --format=pax -cf - -C src .",
                             "harc pack -C src . - | harc export - -"}) {
    must(fmt::format("rm -rf out; {} | harc import - a.harc && harc unpack a.harc out", writer));
    EXPECT_EQ(differences(src, out), "") << writer;
  }
  EXPECT_THAT(shell("touch -d @5 f; tar -H pax --pax-option=uid=77,mtime=1000 -cf - f | harc "
                    "import - a.harc; harc list --json a.harc")
                  .out,
              testing::AllOf(HasSubstr(R"("uid":77)"), HasSubstr(R"("mtime":1000,)")));
}

TEST_F(Tar, NoVolumeOfSeveralPassesForWhole) {
  folder.write("src/a", noise(1, 300'000));
  for (const char* dialect : {"gnu", "pax"}) {
    must(fmt::format("tar -H {} -M -L 200 -c -f 1.tar -f 2.tar src", dialect));
    EXPECT_EQ(shell("harc import 1.tar a.harc").status, 4) << dialect;
    EXPECT_THAT(shell("harc import 2.tar a.harc"), fails_with(4, "another volume")) << dialect;
  }
}

TEST_F(Tar, ADamagedCutOrUnsafeTarPublishesNothing) {
  folder.write("src/a", noise(1, 1024));
  folder.write("src/b", std::string(1024, '\0'));
  must("tar -cf good.tar -C src a b; ln -s /etc link");
  for (const char* make :
       {"head -c 1536 good.tar", "head -c 3072 good.tar", "head -c 1000 good.tar",
        "head -c 1600 good.tar", "cat good.tar good.tar", "true", "seq 9999",
        "head -c 1536 good.tar; head -c 512 /dev/zero; echo data; head -c 9999 /dev/zero",
        "head -c 1540 good.tar; printf X; tail -c +1542 good.tar", "gzip <good.tar | head -c -4",
        "gzip <good.tar | head -c -8; printf 12345678", "bsdtar -cJf - @good.tar >t; head -c 900 t",
        "tar -cPf - src/../src/a", "tar -cf - link link/hostname"}) {
    EXPECT_EQ(
        shell(fmt::format("({}) >bad.tar 2>/dev/null; harc import bad.tar a.harc", make)).status, 4)
        << make;
    EXPECT_FALSE(folder.exists("a.harc")) << make;
  }
  EXPECT_THAT(shell("harc list good.tar"), fails_with(4, "harc import"));
  EXPECT_THAT(shell("gzip <good.tar | harc unpack -"), fails_with(4, "harc import"));
  EXPECT_THAT(shell("harc import -f good.tar good.tar"), fails_with(1, "both a source and"));
}

TEST_F(Tar, APartHasItsContentEvenWithoutTheFirstOfItsNames) {
  build_odd_tree();
  build_tree(src, {{.path = "socket", .type = Type::socket},
                   {.path = "third", .type = Type::hard_link, .content = "plain"}});
  must(
      "harc pack -C src . a.harc; mkdir out; harc export a.harc - --only plain --only third | tar "
      "-xf - -C out; cmp src/plain out/third; [[ out/plain -ef out/third ]]");
  EXPECT_THAT(shell("harc export a.harc a.tar"), fails_with(0, "cannot hold a socket"));
  EXPECT_THAT(shell("harc export a.harc a.tar"), fails_with(1, "--force"));
  EXPECT_THAT(shell("harc export -f a.harc a.harc"), fails_with(1, "never replaces"));
}

TEST_F(Tar, AFailedExportNeverPassesForAWholeTar) {
  for (int i = 0; i < 9; ++i) folder.write(fmt::format("src/{}", i), noise(i, 600 << 10));
  must("harc pack src sound");
  const std::string sound = folder.read("sound");
  for (size_t at = 20; at < sound.size() + 300'000; at += 300'000) {
    std::string bytes = sound;
    bytes[std::min(at, bytes.size() - 20)] ^= 1;
    folder.write("a.harc", bytes);
    EXPECT_EQ(shell("harc export a.harc - >piped").status, 4) << at;
    EXPECT_NE(shell("cat piped | tar -tf -").status, 0) << at;
    EXPECT_NE(shell("cat piped | bsdtar -xOf - >/dev/null").status, 0) << at;
    EXPECT_EQ(shell("harc export a.harc a.tar").status, 4) << at;
    EXPECT_FALSE(folder.exists("a.tar"));
  }
  EXPECT_THAT(shell("(harc export missing - || true) | tar -tf -").err, HasSubstr("tar: "));
}

TEST_F(Tar, TarsFromPipesShareASeriesOnlyByTheirLabel) {
  must(R"(mkdir nights; touch file; tar -cf t file
          for n in 1 2; do
            cat t | harc import - nights/piped$n; harc import <(cat t) nights/named$n
            harc import /dev/stdin nights/redirected$n <t; cat t | harc import --label x - nights/x$n
          done; harc prune --keep-last 1 nights >/dev/null)");
  EXPECT_THAT(shell("ls nights | xargs"),
              prints("named1 named2 piped1 piped2 redirected1 redirected2 x2\n"));
}

}  // namespace
}  // namespace harc::test
