// Two things that only look the same: by their inode numbers and times, or by their hashes.
#include "archiver/archive/archive.h"
#include "archiver/write/archive_writer.h"
#include "archiver/write/stored_page.h"
#include "tests/archiver/backup/file_system_model.h"
#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

using testing::FieldsAre;
using testing::HasSubstr;

class SameNumbers : public BackupTest, public testing::WithParamInterface<InodeNumbers> {
 protected:
  void pack_night(PackOptions options) {
    model.run_night([&](format::Time time) {
      options.time = time;
      Report report;
      result = pack(options, report);
      EXPECT_EQ(report.outcome(), harc::Outcome::done);
    });
  }

  // Packs, runs the script in the source, and builds on the first archive in both ways.
  void expect_exact_after(const std::string& script) {
    pack_night(pack_options("b/1"));
    must("cd src; " + script);
    for (const auto way : {&PackOptions::since, &PackOptions::reuse}) {
      PackOptions options = pack_options("b/2");
      options.*way = folder / "b/1";
      pack_night(options);
      EXPECT_EQ(restore_faults("b/2"), "");
      if (way == &PackOptions::since) increment = result;
    }
  }

  FileSystemModel model{folder / "src", GetParam()};
  PackResult result;
  PackResult increment;
};

INSTANTIATE_TEST_SUITE_P(, SameNumbers,
                         testing::Values(InodeNumbers::afresh, InodeNumbers::repeated));

constexpr std::string_view kLookAlikes =
    "cd src; mkdir one two; echo key 1 >one/key; echo key 2 >two/key; touch -d @9 */key one two;";

TEST_P(SameNumbers, AnUnchangedTreeIsNotRead) {
  must(std::string(kLookAlikes));
  expect_exact_after(":");
  EXPECT_EQ(increment.bytes_read, 0);
}

TEST_P(SameNumbers, ARenamedFolderKeepsItsOwnContentAndIsNotStoredAgain) {
  must(std::string(kLookAlikes));
  expect_exact_after("mv two 0renamed");
  EXPECT_EQ(increment.payload_bytes, 0);
}

TEST_P(SameNumbers, FoldersThatChangePlacesKeepTheirOwnContent) {
  must(std::string(kLookAlikes));
  expect_exact_after("mv one t; mv two one; mv t two");
  EXPECT_EQ(increment.payload_bytes, 0);
}

TEST_P(SameNumbers, OnlyNamesOfOneFileAreLinked) {
  must(std::string(kLookAlikes) + R"(ln one/key y; ln two/key x; ln -s 1 one/l; ln -s 2 two/l
       touch -h -d @9 */l; ln -P one/l v; ln -P two/l w)");
  expect_exact_after("mv x z");
}

TEST_P(SameNumbers, AnExcludedFolderTakesNoOtherWithIt) {
  must(std::string(kLookAlikes));
  PackOptions options = pack_options("b/1");
  options.source.excluded_folders = {folder / "src/two"};
  pack_night(options);
  EXPECT_THAT(must("harc list b/1 | xargs"), HasSubstr("src/dir/b src/one src/one/key"));
}

TEST_P(SameNumbers, AnArchiveAmongItsSourcesTakesNoOtherFileWithIt) {
  must("echo text >src/self");
  for (int night = 0; night < 2; ++night) {
    pack_night(pack_options("src/dir/self"));
    must("harc unpack src/dir/self out; cmp src/self out/src/self; cmp src/a out/src/a; rm -r out");
  }
}

// Where four bytes equal those of XXH3's public secret, the next four are only added up, so two
// such words can change places.
std::string colliding(char first, char second, size_t bytes = 4096) {
  std::string content = noise(1, bytes);
  content.replace(0, 8, std::string("\xb8\xfe\x6c\x39") + first + "abc");
  content.replace(64, 8, std::string("\x7c\x01\x81\x2c") + second + "abc");
  return content;
}

class SameHash : public BackupTest {
 protected:
  void write(const std::string& name, const std::string& content) const {
    folder.write(name, content);
    must("touch -d @9 " + name);
  }

  void SetUp() override {
    ASSERT_EQ(format::hash128(as_bytes(colliding(1, 2))),
              format::hash128(as_bytes(colliding(2, 1))));
  }
};

TEST_F(SameHash, HidesNoChangeFromAnIncrementOrFromDiff) {
  for (const std::string options : {"", " --solid"}) {
    const auto write_all = [&](char first, char second) {
      write("src/small", colliding(first, second));
      write("src/large", noise(2, kMebibyte) + colliding(first, second, kMebibyte) + "end");
    };
    write_all(1, 2);
    must("rm -f b/*; ln -f src/small src/twin; harc pack src b/1" + options);
    write_all(2, 1);
    for (const char* diff : {"harc diff b/1 src", "cat b/1 | harc diff - src"}) {
      EXPECT_THAT(shell(diff),
                  FieldsAre(5,
                            "content   src/large  (data)\ncontent   src/small  (data)\n"
                            "content   src/twin  (data)\n",
                            ""));
    }
    must("cp src/small src/copy; harc pack --since b/1 src b/2" + options);
    EXPECT_EQ(restore_faults("b/2"), "");
    must("rm src/copy");
  }
}

TEST_F(SameHash, HidesNoChangeFromARestore) {
  write("src/f", colliding(1, 2));
  must("harc pack src b/1");
  write("src/f", colliding(2, 1));
  EXPECT_THAT(shell("harc unpack b/1"), fails_with(3, "kept the existing 'src/f'"));
  must("harc unpack b/1 --overwrite");
  EXPECT_TRUE(folder.read("src/f") == colliding(1, 2));
}

TEST_F(SameHash, IsSeenThroughAnIncrementsBaseWhileThatIsAtHand) {
  write("src/f", colliding(1, 2));
  must("harc pack src b/1; harc pack --since b/1 src b/2");
  write("src/f", colliding(2, 1));
  EXPECT_THAT(shell("harc diff b/2 src"), FieldsAre(5, "content   src/f  (data)\n", ""));
  must("rm b/1; echo ALPHA >src/a");
  EXPECT_THAT(shell("harc diff b/2 src"), FieldsAre(5, HasSubstr("src/a  (data"), ""));
}

TEST_F(SameHash, GivesNoFileTheOthersContentFromADamagedOrSalvagedBase) {
  write("src/f", colliding(1, 2));
  write("src/g", colliding(2, 1));
  must("harc pack src b/1; harc pack --since b/1 src b/2; harc salvage b/1 salvaged");
  rot("b/1", folder.read("b/1").find(colliding(2, 1)) + 99);
  EXPECT_THAT(shell("harc cat b/2 src/f | cmp - src/f"), prints(""));
  EXPECT_THAT(shell("harc cat b/2 src/g"), FieldsAre(4, "", testing::_));
  must("mv salvaged b/1");
  for (const std::string name : {"src/f", "src/g"}) {
    const Outcome outcome = shell("harc cat b/2 " + name);
    EXPECT_TRUE(outcome.status == 4 || outcome.out == folder.read(name)) << name;
  }
  must("harc pack --since b/2 src b/3");
  EXPECT_EQ(restore_faults("b/3"), "");
}

TEST_F(SameHash, ProvesNothingOfADamagedBlock) {
  write("src/f", noise(1, 5000));
  must("harc pack src b/1");
  rot("b/1", folder.read("b/1").find(noise(1, 5000)) + 99);
  EXPECT_THAT(shell("harc diff b/1 src"), fails_with(4, "src/f"));
  EXPECT_THAT(shell("harc pack --checksum --since b/1 src b/2"), fails_with(0, "stored again"));
  EXPECT_EQ(restore_faults("b/2"), "");
}

class WrongBase : public BackupTest {
 protected:
  // An increment in which two files have each other's content, as harc 1.0.0 could write it.
  void write_wrong_increment(bool claims_sound_stamps) const {
    must("echo gamma >src/c; harc pack src b/1; harc pack --since b/1 src right");
    Report report;
    const std::shared_ptr<const Archive> archive = open_archive({folder / "right"}, report);
    const auto segments = archive->segments(CheckLevel::quick, report);
    format::Summary summary = segments->summary();
    summary.sound_stamps = claims_sound_stamps;
    format::Page page = segments->next()->page;
    std::swap(page.rows.at(1).extents, page.rows.at(2).extents);
    struct : ByteSink {
      void write(ByteView more) override { bytes += as_text(more); }
      std::string bytes;
    } sink;
    format::BlockEncoder encoder(default_kernel(), format::kDefaultZstdLevel);
    Buffer stored;
    ASSERT_TRUE(store_page(page, encoder, stored));
    ArchiveWriter writer(sink, "", summary, segments->origin());
    writer.add_segment(page, stored.view(), {});
    writer.finish();
    folder.write("b/2", sink.bytes);
    ASSERT_EQ(must("harc cat b/2 src/a"), "gamma\n");
  }
};

TEST_F(WrongBase, FromBeforeTheFixIsNotTrustedEvenAfterASalvage) {
  write_wrong_increment(false);
  must("harc salvage b/2 salvaged");
  for (const std::string base : {"--since b/2", "--reuse b/2", "--base-dir b --reuse salvaged"}) {
    EXPECT_EQ(packed("bytes_read", base + " src b/3"), 17) << base;
    EXPECT_EQ(restore_faults("b/3"), "");
    EXPECT_EQ(packed("bytes_read", "--since b/3 src b/4"), 0);
    must("rm b/4 b/3");
  }
}

TEST_F(WrongBase, IsMendedByChecksum) {
  write_wrong_increment(true);
  EXPECT_EQ(packed("payload_bytes", "--checksum --since b/2 src b/3"), 0);
  EXPECT_EQ(packed("bytes_read", "--checksum --reuse b/2 src b/4"), 17);
  EXPECT_EQ(restore_faults("b/3") + restore_faults("b/4"), "");
}

}  // namespace
}  // namespace harc::test
