// Records, blocks, hashes, paths, branches and summaries, against bytes spelled out by hand.
#include <xxhash.h>

#include "core/format/block.h"
#include "core/format/branch.h"
#include "core/format/record.h"
#include "core/format/summary.h"
#include "tests/core/format/spelling.h"

namespace harc::format {
namespace {

const std::string marker_text(as_text(kMarker));

std::string checksummed(const std::string& bytes, uint64_t seed) {
  return bytes + u64(XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed));
}

std::string spelled_header(int version, int type, int flags, uint64_t body_bytes,
                           uint64_t offset = 3, uint64_t argument = 4) {
  return checksummed(marker_text + octets({version, type, flags, 0}) +
                         u64(body_bytes).substr(0, 4) + u64(1) + u64(2) + u64(offset) +
                         u64(argument),
                     0);
}

std::string sealed(const std::string& original, Codec codec, uint64_t seed) {
  Buffer stored;
  BlockEncoder(default_kernel())
      .append_block(Buffer(as_bytes(original)).view(), codec, seed, stored);
  return text_of(stored);
}

std::string opened(const std::string& stored, uint64_t seed, size_t original_bytes) {
  const Buffer in(as_bytes(stored));
  Buffer room(original_bytes);
  BlockDecoder decoder(default_kernel());
  return std::string(as_text(decoder.decode_block(in.view(), seed, room.span())));
}

std::string opened_parcel(const std::string& stored) {
  Buffer original;
  BlockDecoder(default_kernel()).decode_parcel(Buffer(as_bytes(stored)).view(), original);
  return text_of(original);
}

std::string parcel_block(const std::string& original, Codec codec) {
  const std::string block = sealed(original, codec, original.size());
  return u64(block.size()).substr(0, 3) + u64(original.size()).substr(0, 3) + block;
}

TEST(FormatHash, IsXxh3) {
  EXPECT_EQ(checksum({}, 0), 0x2D06800538D394C2U);
  EXPECT_EQ(to_hex(hash128({})), "99aa06d3014798d86001c324468d497f");
}

TEST(FormatHash, OfAFileSumsItsPiecesInAnyOrderAndSkipsZeros) {
  const auto hash = [](const std::string& bytes) {
    return XXH3_128bits(bytes.data(), bytes.size());
  };
  const XXH128_hash_t first = hash(u64(0) + u64(1) + u64(2));
  const XXH128_hash_t third = hash(u64(2) + u64(3) + u64(4));
  const XXH128_hash_t whole = hash(u64(3 * kPieceBytes) + u64(first.low64 + third.low64) +
                                   u64(first.high64 + third.high64));

  ContentHash content;
  content.add_piece(2 * kPieceBytes, {3, 4});
  content.add_piece(kPieceBytes, piece_hash(as_bytes(std::string(kPieceBytes, '\0'))));
  content.add_piece(0, {1, 2});
  EXPECT_EQ(content.finish(3 * kPieceBytes), (Hash128{whole.low64, whole.high64}));
  EXPECT_FALSE(piece_hash(as_bytes(octets({0, 0, 1}))).is_zero());
}

TEST(FormatWire, SpellsNumbersAndSteps) {
  Buffer out;
  WireWriter writer(out);
  writer.number(300);
  writer.step(9, 10);
  writer.step(12, 10);
  writer.number(UINT64_MAX);
  EXPECT_EQ(text_of(out), octets({0xAC, 2, 1, 4}) + std::string(9, '\xFF') + "\1");

  WireReader reader(out.view());
  EXPECT_EQ(reader.number(), 300);
  EXPECT_EQ(reader.step(10), 9);
  EXPECT_EQ(reader.step(10), 12);
  EXPECT_EQ(reader.number(), UINT64_MAX);
  EXPECT_THAT([&] { reader.number(); }, is_invalid("past the end"));
  const std::string too_wide = std::string(9, '\xFF') + "\2";
  EXPECT_THAT([&] { WireReader(as_bytes(too_wide)).number(); }, is_invalid("64 bits"));
}

TEST(FormatRecord, HasTheDocumentedHeaderWithEveryBitUnderItsChecksum) {
  std::array<uint8_t, kHeaderBytes> bytes{};
  store_header(bytes.data(), {RecordType::leaf, false, {1, 2}, 3, 4, 5});
  EXPECT_EQ(as_text(bytes), spelled_header(1, 5, 0, 5));
  EXPECT_THAT(load_header(bytes), testing::Optional(testing::FieldsAre(RecordType::leaf, false,
                                                                       Hash128{1, 2}, 3, 4, 5)));
  EXPECT_FALSE(load_header(ByteView(bytes).first(kHeaderBytes - 1)));
  for (size_t bit = 0; bit < 8 * kHeaderBytes; ++bit) {
    auto flipped = bytes;
    flipped[bit / 8] ^= 1 << bit % 8;
    EXPECT_FALSE(load_header(flipped)) << bit;
  }
}

TEST(FormatRecord, RefusesWhatItCannotHonour) {
  const auto loading = [](std::string bytes) {
    return [header = std::move(bytes)] { load_header(as_bytes(header)); };
  };
  const auto needs_newer = throws(Error::Kind::failed, "needs a newer harc");
  EXPECT_THAT(loading(spelled_header(2, 1, 0, 5)), needs_newer);
  EXPECT_THAT(loading(spelled_header(1, 1, 2, 5)), needs_newer);
  EXPECT_THAT(loading(spelled_header(1, 10, 0, 5)), needs_newer);
  EXPECT_TRUE(load_header(as_bytes(spelled_header(1, 10, 1, 5))));
  EXPECT_THAT(loading(spelled_header(1, 1, 0, kMaxBodyBytes + 1)), is_invalid("16 MiB"));
  EXPECT_THAT(loading(spelled_header(1, 1, 0, 5, uint64_t{1} << 63)), is_invalid("offset"));
  EXPECT_THAT(loading(spelled_header(1, 3, 0, 5, 0, 6)), is_invalid("larger than its segment"));
}

TEST(FormatRecord, FindsAWholeMarkerAnywhere) {
  for (size_t at = 0; at < 600; ++at) {
    const std::string bytes = std::string(at, '\x89') + marker_text;
    EXPECT_EQ(find_marker(as_bytes(bytes)), at);
    EXPECT_EQ(find_marker(as_bytes(bytes).first(at + 7)), at + 7);
    EXPECT_EQ(find_marker(as_bytes(std::string(at, 'x') + marker_text + std::string(300, 'x'))),
              at);
  }
}

TEST(FormatBlock, ThatWouldGrowIsStored) {
  for (const Codec codec : {Codec::store, Codec::huffman, Codec::lz, Codec::zstd}) {
    EXPECT_EQ(sealed("abc", codec, 7), checksummed(octets({0}) + "abc", 7));
  }
}

TEST(FormatBlock, OpensOnlyWithItsOwnSeedAndSize) {
  std::string original;
  for (int i = 0; i < 500; ++i) original += std::to_string(i * i % 97);
  for (const Codec codec : {Codec::store, Codec::huffman, Codec::lz, Codec::zstd}) {
    const std::string stored = sealed(original, codec, 7);
    EXPECT_EQ(stored[0], static_cast<char>(codec));
    EXPECT_EQ(opened(stored, 7, original.size()), original);
    EXPECT_THAT([&] { opened(stored, 8, original.size()); }, is_damaged("checksum"));
    EXPECT_THAT([&] { opened(stored, 7, original.size() + 99); }, is_damaged("decoded"));
    const std::string padded = checksummed(stored.substr(0, stored.size() - 8) + "x", 7);
    EXPECT_THAT([&] { opened(padded, 7, original.size()); }, is_damaged("decoded"));
  }
  EXPECT_THAT([] { opened(checksummed("\4abc", 0), 0, 3); }, is_damaged("decoded"));
  EXPECT_THAT([] { opened(checksummed("\x80mask....", 0), 0, 3); }, is_damaged("mask"));
}

TEST(FormatBlock, IsUnmaskedAsDocumented) {
  const std::string stored = octets({0x80, 1, 2, 3, 4, 5, 6, 7, 8}) + "@@@@@@@@@@";
  EXPECT_EQ(opened(checksummed(stored, 0), 0, 10), "ABCDEFGHAB");
}

TEST(FormatBlock, NeverShowsAMarkerNotEvenWithTheHelpOfItsChecksum) {
  std::vector<std::pair<std::string, uint64_t>> cases{{"a" + marker_text + marker_text, 0}};
  const std::string nearly = marker_text.substr(0, 7);
  uint64_t seed = 0;
  while (!checksummed(octets({0}) + nearly, seed).starts_with(octets({0}) + marker_text)) ++seed;
  cases.emplace_back(nearly, seed);
  for (const auto& [original, its_seed] : cases) {
    const std::string stored = sealed(original, Codec::store, its_seed);
    EXPECT_EQ(stored.find(marker_text), std::string::npos);
    EXPECT_EQ(opened(stored, its_seed, original.size()), original);
  }
}

TEST(FormatParcel, JoinsItsBlocksWithinTheLimits) {
  const auto repeated = [](const std::string& bytes, size_t times) {
    std::string all;
    while (times-- != 0) all += bytes;
    return all;
  };
  const std::string small = parcel_block("ab", Codec::store);
  const std::string full = parcel_block(std::string(kMaxBlockBytes, 'x'), Codec::zstd);
  EXPECT_EQ(opened_parcel(repeated(small, 16)), repeated("ab", 16));
  EXPECT_EQ(opened_parcel(repeated(full, 8)).size(), kMaxParcelBytes);
  for (const std::string& stored : {std::string(), repeated(small, 17), repeated(full, 8) + small,
                                    small + "x", small.substr(0, small.size() - 1)}) {
    EXPECT_THAT([&] { opened_parcel(stored); }, is_damaged("metadata"));
  }
}

TEST(FormatPath, OrderKeepsADirectoryWithItsContent) {
  const std::vector<std::string> paths{"", "a", "a/b", "a/b/c", "a/c", "a\1", "a.b", "b", "\xFF"};
  for (size_t i = 0; i < paths.size(); ++i) {
    for (size_t j = 0; j < paths.size(); ++j) {
      EXPECT_TRUE(compare_paths(paths[i], paths[j]) == (i <=> j)) << i << " " << j;
    }
  }
}

TEST(FormatPath, IsRefusedJustPastEachLimit) {
  const auto path_of = [](size_t names, size_t name_bytes) {
    std::string path(name_bytes, 'n');
    while (--names != 0) path += "/" + std::string(name_bytes, 'n');
    return path;
  };
  for (const std::string& path : {std::string("...a/..b"), path_of(1, kMaxNameBytes),
                                  path_of(kMaxDepth, 1), path_of(1024, 1023) + "n"}) {
    EXPECT_EQ(path_fault(path), nullptr) << path.size();
  }
  for (const std::string& path : std::vector<std::string>{
           "/", "/a", "a/", "a//b", ".", "..", "a/./b", "a/..", octets({'a', 0}),
           path_of(1, kMaxNameBytes + 1), path_of(kMaxDepth + 1, 1), path_of(1024, 1023) + "nn"}) {
    EXPECT_NE(path_fault(path), nullptr) << path.substr(0, 20);
  }
}

TEST(FormatBranch, HasTheDocumentedBytes) {
  const std::string bytes = octets({1, 2, 0, 2, 'a', 'b', 0, 100, 10, 1, 1, 'c', 3, 5, 20});
  Buffer out;
  encode_branch({1, {{{"ab", 0}, 100, 10}, {{"ac", 3 * kPieceBytes}, 105, 30}}}, out);
  EXPECT_EQ(text_of(out), bytes);
  EXPECT_THAT(decode_branch(as_bytes(bytes)).children.at(1),
              testing::FieldsAre(Key{"ac", 3 * kPieceBytes}, 105, 30));
}

TEST(FormatBranch, IsRefusedIfMisshapen) {
  const std::string child = octets({0, 1, 'a', 0, 1, 1});
  for (const auto& [bytes, complaint] : std::vector<std::pair<std::string, std::string>>{
           {octets({40, 1}) + child, "height"},
           {octets({0, 0}), "misshapen"},
           {octets({0, 1}) + child + "x", "misshapen"},
           {octets({0}) + number(129), "number of children"},
           {octets({0, 2}).append(child).append(child), "out of order"},
           {octets({0, 1, 0, 1, 'a', 0, 0, 1}), "out of order"},
           {octets({0, 1, 0, 1, 'a', 0, 1, 0}), "out of order"},
           {octets({0, 1, 0, 1, 'a', 0}) + number(uint64_t{1} << 63), "an offset"}}) {
    const ByteView view = as_bytes(bytes);
    EXPECT_THAT([&] { decode_branch(view); }, is_invalid(complaint));
  }
}

TEST(FormatSummary, HasTheDocumentedBytesAndSkipsUnknownTags) {
  const std::string bytes = field(1, u64(1) + u64(2)) + field(2, "xxh3-128") + field(4, "w") +
                            field(5, octets({1, 7})) + field(6, u64(3) + u64(4)) + field(7, "l") +
                            field(8, u64(5) + u64(6) + string("b") + number(9)) + field(9, "\2") +
                            field(10, "\1\2\3\4\5\6") + field(11, "\7\10");
  const Summary summary{.identity = {1, 2},
                        .writer = "w",
                        .time = Time{-1, 7},
                        .series = {3, 4},
                        .label = "l",
                        .bases = {{{5, 6}, "b", 9}},
                        .unnamed_losses = true,
                        .totals = Totals{1, 2, 3, 4, 5, 6},
                        .index_offset = 7,
                        .root_offset = 8};
  EXPECT_EQ(text_of(encode_summary(summary)), bytes);
  EXPECT_EQ(text_of(encode_summary(decode_summary(as_bytes(field(99, "new") + bytes)))), bytes);
}

TEST(FormatSummary, RefusesUnknownRequirementsByName) {
  const auto decoding = [](std::string bytes) {
    return [summary = std::move(bytes)] { decode_summary(as_bytes(summary)); };
  };
  EXPECT_THAT(decoding(field(3, "sealed")), throws(Error::Kind::failed, "feature 'sealed'"));
  EXPECT_THAT(decoding(field(2, "md5")), throws(Error::Kind::failed, "hash 'md5'"));
  EXPECT_THAT(decoding(field(4, "w")), is_invalid("no hash algorithm"));
  EXPECT_THAT(decoding(field(1, "short")), is_invalid("past the end"));
}

TEST(FormatOrigin, HasTheDocumentedBytes) {
  const std::string bytes = field(1, "h") + field(2, "/s") + field(3, string("zstd") + number(5)) +
                            field(4, octets({33})) + field(5, "*.o") + field(6, "/f") +
                            field(7, "in");
  const Origin origin{.host = "h",
                      .sources = {"/s"},
                      .codec = "zstd",
                      .level = -3,
                      .solid = true,
                      .one_file_system = true,
                      .excludes = {"*.o"},
                      .excluded_folders = {"/f"},
                      .streams = {"in"}};
  EXPECT_EQ(text_of(encode_origin(origin)), bytes);
  EXPECT_EQ(text_of(encode_origin(decode_origin(as_bytes(bytes)))), bytes);
}

}  // namespace
}  // namespace harc::format
