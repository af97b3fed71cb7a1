// Increments that store only the bytes that changed, from an archive or from its catalog.
#include <fmt/format.h>

#include <random>

#include "tests/archiver/backup/fixture.h"

namespace harc::test {
namespace {

using testing::HasSubstr;

// The parameter is the suffix of what --since is given.
class Delta : public BackupTest, public testing::WithParamInterface<const char*> {
 protected:
  Delta() { folder.write("src/dump", dump_); }

  void insert_lines(int count) {
    for (int i = 0; i < count; ++i)
      dump_.insert(random_() % dump_.size(), fmt::format("a new row {}\n", random_()));
  }

  uint64_t pack_night(int night, const std::string& more = "") const {
    return packed(
        "payload_bytes",
        fmt::format("{} --catalog b/{}.catalog {} src b/{}", more, night,
                    night == 0 ? "" : fmt::format("--since b/{}{}", night - 1, GetParam()), night));
  }

  // What an edit may cost: a catalog knows only whole chunks.
  uint64_t cost_of(uint64_t edits) const { return edits * (*GetParam() == '\0' ? 600 : 20'000); }

  std::mt19937_64 random_{test_seed(14)};
  std::string dump_ = noise(1, 5 * kMebibyte + 77);
};

TEST_P(Delta, FindsContentThatMovedWithinAFile) {
  pack_night(0);
  for (int night = 1; night <= 4; ++night) {
    insert_lines(10);
    dump_.erase(random_() % dump_.size(), 3000);
    folder.write("src/dump", dump_);
    EXPECT_LT(pack_night(night, night == 2 ? "--solid" : ""), cost_of(11));
    EXPECT_EQ(restore_faults(fmt::format("b/{}", night)), "");
  }
  EXPECT_EQ(must("harc cat b/4 src/dump --offset 3000000 --length 200000"),
            dump_.substr(3'000'000, 200'000));
  must("cat b/4 | harc unpack - piped --base-dir b; cmp piped/src/dump src/dump");
  must("harc pack --reuse b/4 src whole; rm -r b; harc cat whole src/dump | cmp - src/dump");
}

TEST_P(Delta, FindsThePredecessorOfANewName) {
  must("mv src/dump src/dump-2030-01-01.sql");
  pack_night(0);
  insert_lines(5);
  must("rm src/dump-*");
  folder.write("src/dump-2030-01-02.sql", dump_);
  EXPECT_LT(pack_night(1), cost_of(5));
  must("cp -r src/dump-* src/dir/copy; mv src/dump-* src/rotated.1; echo more >>src/rotated.1");
  EXPECT_LT(pack_night(2), cost_of(1));
  EXPECT_EQ(restore_faults("b/2"), "");
}

TEST_P(Delta, WorksOnStreams) {
  const std::string stream = "--from-command 'piped=cat dump'";
  folder.write("dump", dump_);
  must("rm src/dump");
  pack_night(0, stream);
  insert_lines(5);
  folder.write("dump", dump_);
  EXPECT_LT(pack_night(1, stream), cost_of(5));
  must("harc cat b/1 piped | cmp - dump");
}

TEST_P(Delta, NamesTheFeatureOnlyWhereItIsUsed) {
  pack_night(0);
  folder.write("src/dump", noise(2, dump_.size()));
  EXPECT_GT(pack_night(1), dump_.size());
  EXPECT_EQ(folder.read("b/1").find("parts"), std::string::npos);
  must("sed -i 1d src/dump");
  pack_night(2);
  EXPECT_LT(folder.read("b/2").find("parts"), 400);
}

TEST_P(Delta, DamageInABaseIsNamedAndItsSalvageServesInItsPlace) {
  folder.write("src/0early", noise(3, 50'000));
  pack_night(0);
  insert_lines(10);
  folder.write("src/dump", dump_);
  must("rm src/0early");
  pack_night(1);
  must("cp b/0 sound");
  rot_middle("b/0");
  EXPECT_THAT(shell("harc verify b/1"), fails_with(4, "'src/dump' is damaged"));
  EXPECT_EQ(shell("harc unpack b/1 out").status, 4);
  EXPECT_FALSE(folder.exists("out/src/dump"));

  rot("sound", 20'000);
  EXPECT_EQ(shell("harc salvage -f sound b/0").status, 3);
  EXPECT_EQ(restore_faults("b/1"), "");
}

TEST_P(Delta, PruneKeepsABaseThatOnlyPartsNeed) {
  must("rm -r src/a src/dir");
  pack_night(0);
  folder.write("src/dump", "shifted" + dump_);
  pack_night(1);
  must("harc prune --keep-last 1 b");
  EXPECT_EQ(must("ls b | xargs"), "0 0.catalog 1 1.catalog\n");
}

INSTANTIATE_TEST_SUITE_P(From, Delta, testing::Values("", ".catalog"),
                         [](const auto& test) { return test.index == 0 ? "archive" : "catalog"; });

using Cataloging = BackupTest;

TEST_F(Cataloging, ACopiedTreeLeavesFewPagesAndACatalogThatStillServes) {
  for (int i = 0; i < 300; ++i) folder.write(fmt::format("src/old/{}", i), noise(i, 30'000));
  must(
      "harc pack --catalog c src b/0; cp -a src/old src/new; rm -r src/old; harc pack --since c "
      "--catalog c src b/1");
  // A segment and a leaf for each page, and six other records.
  EXPECT_LE(std::stoi(must("grep -ao HARC b/1 | wc -l")), 2 * 2 + 6);
  EXPECT_EQ(packed("payload_bytes", "--checksum --since c src b/2"), 0);
  EXPECT_EQ(restore_faults("b/2"), "");
}

TEST_F(Cataloging, StandsInForAnArchiveThatIsElsewhere) {
  must(
      "harc pack --catalog c src - >gone; harc catalog gone made; cmp <(harc list -l c) <(harc "
      "list -l gone)");
  EXPECT_EQ(must("stat -c %a c made | xargs"), "600 600\n");
  EXPECT_THAT(shell("harc diff c src && harc diff c made"), prints(""));
  for (const char* command : {"unpack c out", "cat c src/a", "export c out.tar"})
    EXPECT_THAT(shell(std::string("harc ") + command), fails_with(1, "is a catalog"));
  EXPECT_THAT(shell("harc catalog gone made"), fails_with(1, "--force"));

  folder.write("src/a", "changed\n");
  must("harc pack --verify --since c --catalog c src b/1; mv gone b/0");
  EXPECT_EQ(restore_faults("b/1"), "");
  EXPECT_THAT(must("harc info --json c"), HasSubstr(R"("describes":"1")"));
}

TEST_F(Cataloging, AnyDamageOrCutIsRefused) {
  must("harc pack --catalog c src b/0");
  const std::string sound = folder.read("c");
  PackOptions options = pack_options("b/1");
  options.since = folder / "c";
  for (size_t at = 0; at < 2 * sound.size(); ++at) {
    std::string bytes = sound.substr(0, at);
    if (at >= sound.size()) bytes[at - sound.size()] ^= 1;
    folder.write("c", bytes);
    Report report;
    EXPECT_THROW(pack(options, report), Error) << at;
  }
  EXPECT_THAT(shell("harc pack --since c src b/1"), fails_with(4, "the catalog 'c' is damaged"));
  EXPECT_FALSE(folder.exists("b/1"));
}

TEST_F(Cataloging, OneOfAnotherSeriesIsNotTrustedForWhatIsUnchanged) {
  must("harc pack --label other --catalog c src b/0");
  const Outcome outcome = shell("harc pack --json --since c src b/1");
  EXPECT_THAT(outcome, fails_with(0, "another series"));
  EXPECT_THAT(outcome.out, HasSubstr(R"("bytes_read":11,)"));
}

TEST_F(Cataloging, AdvancesOnlyWithAFinishedArchive) {
  must("harc pack --catalog c src b/0; cp c before");
  EXPECT_EQ(shell("harc pack --since c --catalog c --from-command x=false src b/1").status, 1);
  EXPECT_EQ(shell("harc pack --since c --catalog c src - >/dev/full").status, 1);
  must("cmp c before");
  EXPECT_THAT(shell("harc pack --catalog no/c src b/2"), fails_with(3, "its catalog is not"));
  EXPECT_THAT(shell("harc pack --catalog b/0 src b/3"), fails_with(1, "never replaces"));
}

TEST_F(Cataloging, WithABaseFolderVerifyReadsTheBases) {
  folder.write("src/large", noise(1, 100'000));
  must("harc pack --catalog c src b/0");
  rot_middle("b/0");
  EXPECT_THAT(shell("harc pack --verify --since c --base-dir b src b/1"),
              fails_with(4, "src/large"));
}

TEST_F(Cataloging, WithABaseFolderItsArchiveMustBeThere) {
  must(
      "harc pack --catalog c src b/0; harc pack --since c --base-dir b src b/1; truncate -s -9 "
      "b/0");
  EXPECT_THAT(shell("harc pack --since c --base-dir b src b/2"), fails_with(4, "lost its end"));
}

}  // namespace
}  // namespace harc::test
