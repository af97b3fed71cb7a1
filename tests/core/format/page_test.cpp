// Pages spelled out by hand: one that uses every field, and one for each rule that a page can
// break.
#include "core/format/page.h"
#include "tests/core/format/spelling.h"

namespace harc::format {
namespace {

enum Flag : uint64_t {
  kKind = 1,
  kMtime = 2,
  kStamp = 4,
  kOwner = 8,
  kAttributes = 16,
  kLeads = 32,
  kLeader = 64,
  kStatus = 128,
  kStart = 256,
  kGoesOn = 512,
  kExtension = 1024
};

std::string row(uint64_t flags, const std::string& path, const std::string& rest) {
  return number(flags) + number(0) + string(path) + rest;
}

std::string page_of(const std::vector<std::string>& rows, const std::string& hashes = "") {
  std::string bytes = octets({0, 0}) + number(rows.size());
  for (const std::string& one : rows) bytes += one;
  return bytes + hashes;
}

std::string empty_file(const std::string& path) {
  return row(kKind, path, octets({0, 0}));
}

std::string file_of_ten_bytes(const std::string& extent) {
  return page_of({row(0, "f", number(10) + extent)}, u64(1) + u64(2));
}

TEST(FormatPage, HasTheDocumentedBytes) {
  const std::string gap_bits = "\2" + std::string(31, '\0');
  const std::string bytes =
      octets({1, 7}) + string("ann") + number(0) + number(7) +
      row(kKind | kOwner | kMtime | kAttributes, "d",
          number(4096 + 0755) + octets({7, 8, 3, 10, 1}) + string("user.a") + string("v")) +
      number(kKind | kStamp | kLeads) + number(1) + string("/a") + number(0644) +
      octets({2, 0, 18, 5, 2 + 8, 30, 9, 0}) +                            //
      number(0) + number(2) + string("b") + octets({4, 2 + 8 + 16, 0}) +  //
      number(kLeader) + number(2) + string("c") + number(2) + string("a") + number(5) +
      row(kKind | kStatus, "e", number(2 * 4096) + number(1) + string("why") + string("to")) +
      row(kKind, "f", number(5 * 4096) + octets({1, 3})) +
      row(kKind | kStart | kGoesOn, "g", octets({0, 2}) + number(4 * kPieceBytes)) +
      octets({0, 2, 1, 1, 3 + 4}) + gap_bits + octets({1, 100, 12}) +  //
      u64(1) + u64(2) + u64(3) + u64(4) + u64(5) + u64(6);

  const auto entry = [](const std::string& path, EntryType type, uint32_t mode) {
    return Entry{.path = path, .type = type, .mode = mode, .uid = 7, .gid = 8, .mtime = {-2, 5}};
  };
  Page page{{entry("d", EntryType::directory, 0755), entry("d/a", EntryType::file, 0644),
             entry("d/b", EntryType::file, 0644), entry("d/c", EntryType::file, 0644),
             entry("e", EntryType::symlink, 0), entry("f", EntryType::char_device, 0),
             entry("g", EntryType::file, 0)},
            {{7, "ann"}}};
  std::vector<Entry>& rows = page.rows;
  rows[0].attributes = {{"user.a", "v"}};
  rows[1].stamp = Stamp{{1, 0}, 9};
  rows[1].leads_group = true;
  rows[1].size = rows[3].size = 5;
  rows[1].extents = {{Extent::Kind::data, 5, {1, 2}, {0, 0, 30, 9}, 0}};
  rows[2].size = 4;
  rows[2].extents = {{Extent::Kind::data, 4, {3, 4}, {0, 0, 30, 9}, 5}};
  rows[3].leader = "d/a";
  rows[4].status = Status::changed;
  rows[4].note = "why";
  rows[4].target = "to";
  rows[5].device_major = 1;
  rows[5].device_minor = 3;
  rows[6].start = 2 * kPieceBytes;
  rows[6].size = 6 * kPieceBytes;
  rows[6].continues = true;
  rows[6].extents = {{Extent::Kind::hole, 2 * kPieceBytes},
                     {Extent::Kind::lost, kPieceBytes},
                     {Extent::Kind::data, kPieceBytes, {5, 6}, {1, 50, 12, 0}}};
  rows[6].extents[2].gaps.set(1);

  Buffer out;
  EXPECT_EQ(encode_page(page, out), 3 * kHashBytes);
  EXPECT_EQ(text_of(out), bytes);
  EXPECT_TRUE(decode_page(as_bytes(bytes)) == page);
  EXPECT_EQ(segment_data_bytes(page), 30);
  for (size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_THAT([&] { decode_page(as_bytes(bytes).first(size)); }, is_invalid("past the end"));
  }
}

TEST(FormatPage, SkipsARowsExtension) {
  const std::string bytes =
      page_of({row(kExtension, "a", number(0) + string("new")), empty_file("b")});
  EXPECT_EQ(decode_page(as_bytes(bytes)).rows.at(1).path, "b");
}

TEST(FormatPage, IsRefusedForEachBrokenRule) {
  const std::string link = number(2 * 4096);
  const std::string directory = number(4096);
  const std::string hole_piece = number(kPieceBytes) + octets({0, 1});
  const auto attributes = [](uint64_t count, const std::string& pairs) {
    return page_of({row(kAttributes, "a", number(count) + pairs + number(0))});
  };
  const auto gaps = [](char first) { return first + std::string(31, '\0'); };
  const std::vector<std::pair<std::string, std::string>> cases{
      {page_of({}), "a page is empty"},
      {page_of({empty_file("a")}, "x"), "left over"},
      {octets({0, 0}) + number(kMaxPageRows + 1), "number of rows"},
      {number(kMaxPageOwners + 1), "number of owners"},
      {octets({2, 5, 0, 5, 0}), "table of owners"},
      {octets({1, 5, 1, 0}), "table of owners"},
      {page_of({row(2048, "a", "")}), "flags"},
      {page_of({octets({0, 1, 1, 'a', 0})}), "shared prefix"},
      {page_of({empty_file("/a")}), "absolute"},
      {page_of({empty_file("a/../b")}), "'..'"},
      {page_of({empty_file("")}), "no directory"},
      {page_of({empty_file("b"), empty_file("a")}), "out of order"},
      {page_of({empty_file("a"), empty_file("a")}), "stored twice"},
      {page_of({row(kGoesOn, "a", hole_piece), empty_file("a")}), "stored twice"},
      {page_of({row(kKind, "a", link + string("x")), empty_file("a/b")}), "lies below"},
      {page_of({row(kKind, "a", link + octets({1, 0}))}), "NUL byte in its target"},
      {page_of({row(kKind, "a", link + number(kMaxTargetBytes + 1))}), "link's target"},
      {page_of({row(kKind, "a", number(7 * 4096))}), "type and mode"},
      {page_of({row(kOwner, "a", number(uint64_t{1} << 32))}), "an owner"},
      {page_of({row(kMtime, "a", number(0) + number(2'000'000'000))}), "nanoseconds"},
      {page_of({row(kMtime, "a", octets({0, 1}))}), "nanoseconds"},
      {page_of({row(kStatus, "a", number(6))}), "status"},
      {page_of({row(kStatus, "a", number(1) + number(kMaxNoteBytes + 1))}), "note"},
      {attributes(kMaxPageAttributes + 1, ""), "number of attributes"},
      {attributes(1, string("") + string("")), "attribute's name"},
      {attributes(2, octets({1, 'n', 0, 1, 'n', 0})), "attribute's name"},
      {attributes(1, number(256)), "attribute name's size"},
      {attributes(1, string("n") + number(65537)), "attribute's size"},
      {page_of({row(kLeader, "a", number(0) + string("b") + number(0))}), "no earlier entry"},
      {page_of({row(kLeader, "a", number(1) + string("") + number(0))}), "no earlier entry"},
      {page_of({row(kLeader, "a", number(0) + string("../x") + number(0))}), "'..'"},
      {page_of({row(kLeader, "a", octets({0, 0, 0}))}), "top directory"},
      {page_of({row(kLeader | kLeads, "b", octets({0, 1, 'a', 0}))}), "no earlier entry"},
      {page_of({row(kKind | kLeads, "a", directory)}), "hard-linked directory"},
      {page_of({row(kKind | kStart, "a", directory)}), "split into rows"},
      {page_of({row(kGoesOn, "a", number(0))}), "split into rows"},
      {page_of({row(kGoesOn, "a", octets({5, 0, 1}))}), "split into rows"},
      {page_of({row(kStart | kAttributes, "a", octets({1, 1, 'n', 0, 1, 0}))}), "split into rows"},
      {page_of({row(0, "a", number(uint64_t{1} << 63))}), "file's size"},
      {page_of({row(kStart, "a", number(1) + number(INT64_MAX))}), "file's size"},
      {file_of_ten_bytes(octets({0, 0})), "extent is empty"},
      {file_of_ten_bytes(octets({0, 2})), "length of a hole"},
      {file_of_ten_bytes(octets({64 + 2, 20})), "unknown tag"},
      {file_of_ten_bytes(octets({8, 20})), "unknown tag"},
      {file_of_ten_bytes(octets({16 + 8 + 2, 0})), "no block"},
      {file_of_ten_bytes(octets({2, 9})), "block is empty"},
      {file_of_ten_bytes(octets({2}) + number(1'048'594)), "block's size"},
      {file_of_ten_bytes(octets({8 + 2, 20, 15, 12})), "outside its block"},
      {file_of_ten_bytes(octets({8 + 2, 20, 15, 1})), "outside its block"},
      {file_of_ten_bytes(octets({3, 0, 0, 20})), "out of range"},
      {file_of_ten_bytes(octets({3, 1, 1, 20})), "out of range"},
      {file_of_ten_bytes(octets({4 + 2}) + gaps(2)), "gap lies outside"},
      {file_of_ten_bytes(octets({4 + 2}) + gaps(1)), "nothing but gaps"},
  };
  for (const auto& one : cases) {
    EXPECT_THAT([&] { decode_page(as_bytes(one.first)); }, is_invalid(one.second))
        << testing::PrintToString(one.first);
  }
}

// Few bytes can stand for many paths and extents, so these limits bound a page's memory.
TEST(FormatPage, ThatIsFullIsReadAndOneMoreIsNeitherWrittenNorRead) {
  const auto holes = [](size_t count) {
    std::string extents;
    for (size_t i = 0; i < count; ++i) extents += octets({0, 1});
    return page_of({row(0, "a", number(count * kPieceBytes) + extents)});
  };
  const auto long_paths = [](size_t count) {
    std::string stem;
    while (stem.size() + 1024 < kMaxPathBytes) stem += std::string(1023, 'n') + "/";
    std::vector<std::string> rows{empty_file(stem + "a")};
    for (size_t i = 1; i < count; ++i) {
      rows.push_back(number(0) + number(stem.size()) + string(std::string(i + 1, 'a')) + number(0));
    }
    return page_of(rows);
  };
  EXPECT_THAT([&] { decode_page(as_bytes(holes(kMaxPageExtents + 1))); }, is_invalid("extents"));
  EXPECT_THAT([&] { decode_page(as_bytes(long_paths(9))); }, is_invalid("path bytes"));
  for (const std::string& bytes : {holes(kMaxPageExtents), long_paths(8)}) {
    Page page = decode_page(as_bytes(bytes));
    Buffer out;
    EXPECT_TRUE(encode_page(page, out));
    page.rows.push_back(page.rows.back());
    EXPECT_FALSE(encode_page(page, out));
  }
}

}  // namespace
}  // namespace harc::format
