#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "harc/archive.h"
#include "harc/backup.h"
#include "harc/huffman.h"
#include "tests/support/process.h"
#include "tests/support/temp_folder.h"

namespace harc {
inline namespace v1 {
namespace {

using test::TempFolder;
using testing::ElementsAre;
using testing::Field;
using testing::Property;
using testing::Throws;

auto fails_as(Failure::Kind kind) {
  return Throws<Failure>(Property(&Failure::kind, kind));
}

class Api : public testing::Test {
 protected:
  void SetUp() override {
    folder.write("tree/a", "first");
    folder.write("tree/skip.tmp", "second");
    packed = pack({folder / "tree"}, folder / "a.harc", {.exclude = {"*.tmp"}, .sync = false});
  }

  TempFolder folder;
  Result packed;
};

TEST_F(Api, EncryptsProtectsAndBuildsOnACatalog) {
  const std::string key = test::run_harc(folder, {"keygen", "-q", "key"}).out;
  const BackupSettings backup{.recipients = {key.substr(0, key.size() - 1)},
                              .parity_percent = 5,
                              .catalog = folder / "catalog"};
  pack({folder / "tree"}, folder / "1.harc", {.verify = true}, backup);
  folder.write("tree/a", "changed");
  pack({folder / "tree"}, folder / "2.harc", {.since = backup.catalog}, backup);
  EXPECT_THAT([&] { Archive(folder / "2.harc"); }, fails_as(Failure::Kind::failed));

  const std::string sound = folder.read("1.harc");
  folder.write("1.harc", sound.substr(0, 500));
  const Backup second(folder / "2.harc", {.identity_files = {folder / "key"}});
  EXPECT_EQ(second.read("tree/a") + second.read("tree/skip.tmp"), "changedsecond");
  EXPECT_THAT([&] { second.verify(); }, fails_as(Failure::Kind::damaged));
  EXPECT_THAT([&] { repair(folder / "1.harc", true); }, fails_as(Failure::Kind::damaged));
  repair(folder / "1.harc");
  EXPECT_EQ(folder.read("1.harc"), sound);

  EXPECT_EQ(second.write_catalog(folder / "again").entries, 3);
  protect(folder / "a.harc");
  EXPECT_TRUE(folder.exists("a.harc.parity"));
}

TEST_F(Api, PacksListsReadsAndUnpacks) {
  EXPECT_EQ(packed.entries, 2);
  const Archive archive(folder / "a.harc");
  EXPECT_THAT(archive.list(), ElementsAre(Field(&Member::type, Member::Type::directory),
                                          Field(&Member::path, "tree/a")));
  EXPECT_EQ(archive.read("tree/a"), "first");
  EXPECT_EQ(archive.verify().bytes, 5);
  archive.unpack(folder / "out", {.sync = false});
  EXPECT_EQ(folder.read("out/tree/a"), "first");
}

TEST_F(Api, ThrowsWheneverTheProgramWouldNotExitWithZero) {
  EXPECT_THAT([&] { pack({folder / "absent"}, folder / "b.harc"); },
              fails_as(Failure::Kind::failed));
  EXPECT_THAT([&] { Archive(folder / "tree/a").list(); }, fails_as(Failure::Kind::damaged));
  const Archive archive(folder / "a.harc");
  EXPECT_THAT([&] { archive.read("tree/b"); }, fails_as(Failure::Kind::failed));
  folder.write("out/tree/a", "in the way");
  EXPECT_THAT([&] { archive.unpack(folder / "out", {.sync = false}); },
              fails_as(Failure::Kind::incomplete));
  EXPECT_EQ(folder.read("out/tree/a"), "in the way");
}

TEST(ApiHuffman, RoundTripsBuffersOfAnySize) {
  std::string large;
  for (int i = 0; large.size() < (5U << 19); ++i) large += std::to_string(i);
  for (const std::string& bytes : {std::string(), std::string("x"), large}) {
    EXPECT_TRUE(huffman_decode(huffman_encode(bytes)) == bytes);
  }
  EXPECT_LT(huffman_encode(large).size(), large.size() / 2);
}

TEST(ApiHuffman, RefusesAnythingButWhatItEncoded) {
  const std::string encoded = huffman_encode("abracadabra, abracadabra, abracadabra");
  for (size_t at = 0; at < encoded.size(); ++at) {
    std::string altered = encoded;
    altered[at] ^= 1;
    EXPECT_THAT([&] { huffman_decode(altered); }, fails_as(Failure::Kind::damaged));
    EXPECT_THAT([&] { huffman_decode(encoded.substr(0, at)); }, fails_as(Failure::Kind::damaged));
  }
  EXPECT_THAT([&] { huffman_decode(encoded + "x"); }, fails_as(Failure::Kind::damaged));
}

}  // namespace
}  // namespace v1
}  // namespace harc
