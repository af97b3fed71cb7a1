// Archives from strangers, given to the real program as files and through pipes.
#include <fmt/format.h>

#include "tests/archiver/read/forgery.h"
#include "tests/archiver/salvage/specimen.h"
#include "tests/core/format/spelling.h"
#include "tests/support/outcome_matchers.h"

namespace harc::test {
namespace {

using format::Entry;
using format::EntryType;
using format::number;
using format::octets;
using format::RecordHeader;
using format::RecordType;
using testing::HasSubstr;

Entry forged_file(const std::string& path) {
  return {.path = path,
          .mode = 0666,
          .size = 8,
          .extents = {{.kind = format::Extent::Kind::data, .length = 8}}};
}

Entry forged_directory(const std::string& path) {
  return {.path = path, .type = EntryType::directory, .mode = 0777};
}

Entry forged_symlink(const std::string& path, const std::string& target, bool leads = false) {
  return {.path = path, .type = EntryType::symlink, .target = target, .leads_group = leads};
}

Entry forged_twin(const std::string& path, const std::string& leader) {
  return {.path = path, .mode = 0666, .leader = leader, .size = 8};
}

Forgery in_own_pages(const std::vector<Entry>& rows) {
  Forgery forgery;
  for (const Entry& row : rows) forgery.add({{row}});
  return forgery;
}

Forgery three_files() {
  return in_own_pages({forged_file("a"), forged_file("b"), forged_file("c")});
}

std::string with_header(RecordType type, const std::function<void(RecordHeader&)>& alter) {
  Forgery forgery = three_files();
  forgery.alter_header = [&](RecordHeader& header) {
    if (header.type == type) alter(header);
  };
  return forgery.bytes();
}

std::string with_addition(std::set<RecordType> types, const std::string& added) {
  Forgery forgery = three_files();
  forgery.alter_content = [&](RecordType type, std::string& content) {
    if (types.contains(type)) content.insert(0, added);
  };
  return forgery.bytes();
}

std::string with_page(const std::string& page) {
  Forgery forgery;
  forgery.add_raw(page);
  return forgery.bytes();
}

class Crafted : public testing::Test {
 protected:
  void SetUp() override {
    folder_.write("outside/file", "precious");
    outside_ = snapshot(folder_ / "outside");
  }

  // Within 256 MiB, which AddressSanitizer has to be told in its own way.
  Outcome attempt(const std::string& command) {
    const std::string limit = kIsSanitized
                                  ? "export ASAN_OPTIONS=$ASAN_OPTIONS:max_allocation_size_mb=256"
                                  : "ulimit -d 262144";
    return run_shell(folder_, "rm -rf dest new; " + limit + "; " + command + " -j2");
  }

  void expect_refusal(const std::string& archive, const std::string& complaint,
                      std::vector<std::string> commands = {}, int status = 4) {
    folder_.write("a.harc", archive);
    commands.insert(commands.end(), {"harc verify a.harc", "harc unpack a.harc dest --no-sync",
                                     "harc unpack - dest --no-sync --overwrite < <(cat a.harc)"});
    for (const std::string& command : commands) {
      EXPECT_THAT(attempt(command), fails_with(status, complaint)) << command;
    }
    expect_outside_untouched();
  }

  void expect_outside_untouched() {
    EXPECT_EQ(differences(outside_, snapshot(folder_ / "outside")), "");
    EXPECT_EQ(std::filesystem::hard_link_count(folder_ / "outside/file"), 1);
  }

  TempFolder folder_;
  Snapshot outside_;
};

TEST_F(Crafted, AForgeryThatKeepsTheRulesIsAccepted) {
  folder_.write("a.harc", three_files().bytes());
  EXPECT_THAT(attempt("harc verify - < <(cat a.harc) && harc verify a.harc"), prints(""));
  EXPECT_THAT(attempt("harc cat a.harc c"), prints("content\n"));
}

TEST_F(Crafted, UnsafeNamesAndOrdersAreRefused) {
  const std::vector<std::pair<std::vector<Entry>, std::string>> cases{
      {{forged_file(folder_ / "outside/new")}, "is absolute"},
      {{forged_file("../outside/new")}, "'..'"},
      {{forged_directory("d"), forged_file("d/../../outside/file")}, "'..'"},
      {{forged_symlink("", "../outside")}, "no directory"},
      {{forged_symlink("l", "../outside"), forged_file("l/new")}, "lies below"},
      {{forged_symlink("l", "../outside"), forged_directory("l")}, "stored twice"},
      {{forged_symlink("l", "../outside/file"), forged_file("l")}, "stored twice"},
      {{forged_symlink("l", "../outside"), forged_file("m"), forged_file("l/new")}, "out of order"},
      {{forged_twin("t", "../outside/file")}, "'..'"},
      {{forged_twin("t", folder_ / "outside/file")}, "is absolute"},
      {{forged_symlink("l", "../outside"), forged_twin("t", "l/file")}, "hard link"},
  };
  for (const auto& [rows, complaint] : cases) {
    SCOPED_TRACE(rows.back().path);
    Forgery in_one_page;
    in_one_page.add({rows});
    expect_refusal(in_one_page.bytes(), complaint);
    // Across pages, the index may be the first to object.
    if (rows.size() > 1) expect_refusal(in_own_pages(rows).bytes(), "");
  }
}

TEST_F(Crafted, SalvageLosesOnlyThePageThatIsInvalid) {
  Entry untimely = forged_file("b");
  untimely.mtime.nanoseconds = 1'000'000'000;
  folder_.write("a.harc", in_own_pages({forged_file("a"), untimely, forged_file("c")}).bytes());
  for (const std::string input : {"a.harc", "<(head -c -1 a.harc)"}) {
    EXPECT_THAT(attempt("harc salvage " + input + " new"), fails_with(3, "Saved 2 entries"));
    EXPECT_THAT(run_shell(folder_, "harc cat new b"), fails_with(3, "not among what was salvaged"));
    EXPECT_THAT(run_shell(folder_, "harc unpack new dest --only a --only c; cat dest/*"),
                prints("content\ncontent\n"));
  }
}

TEST_F(Crafted, AFileCannotBeAHardLinkThroughASymlink) {
  const std::vector<Entry> rows{forged_symlink("l", "../outside/file", true),
                                forged_twin("t", "l")};
  expect_refusal(in_own_pages(rows).bytes(), "hard link");
}

TEST_F(Crafted, StrippedPathsThatMeetDoNotFollowALink) {
  folder_.write("a.harc",
                in_own_pages({forged_symlink("a/d", "../outside"),
                              forged_symlink("a/f", "../outside/file"), forged_file("b/d/new"),
                              forged_file("b/f"), forged_directory("c/d"), forged_file("c/d/file")})
                    .bytes());
  for (const std::string option : {"", "--overwrite"}) {
    EXPECT_EQ(attempt("harc unpack a.harc dest --no-sync --strip-components 1 " + option).status,
              3);
    expect_outside_untouched();
  }
}

TEST_F(Crafted, NothingIsWrittenThroughLinksThatTheDestinationHas) {
  folder_.write("a.harc", in_own_pages({forged_directory("d"), forged_file("d/new"),
                                        forged_file("f"), forged_file("unstored/file")})
                              .bytes());
  for (const std::string option : {"", "--overwrite"}) {
    EXPECT_THAT(attempt("mkdir dest; ln -s ../outside dest/d; ln -s ../outside dest/unstored;"
                        "ln -s ../outside/file dest/f; harc unpack a.harc dest --no-sync " +
                        option),
                fails_with(3, "unstored"));
    expect_outside_untouched();
  }
}

TEST_F(Crafted, AbsurdSizesAndCountsAreRefusedWithinLittleMemory) {
  const std::string huge = number(uint64_t{1} << 62);
  const std::string one_row = octets({0, 0, 1});
  std::string bases;
  std::string sources;
  for (size_t i = 0; i <= format::kMaxBases; ++i) bases += format::field(8, std::string(18, '\0'));
  for (size_t i = 0; i < 4'000'000; ++i) sources.append("\2", 2);
  const std::vector<std::string> archives{
      with_page(huge),
      with_page(octets({0, 0}) + huge),
      with_page(one_row + octets({0, 0}) + huge),
      with_page(one_row + octets({16, 0, 1, 'a'}) + huge),
      with_page(one_row + octets({16, 0, 1, 'a', 1, 1, 'n'}) + huge),
      with_page(one_row + octets({1, 0, 1, 'a'}) + number(2 * 4096) + huge),
      with_page(one_row + octets({0, 0, 1, 'a'}) + number(UINT64_MAX)),
      with_page(one_row + octets({0, 0, 1, 'a'}) + huge + octets({2}) + huge),
      with_page(one_row + octets({0, 0, 1, 'a'}) + huge + octets({10, 20}) + huge),
      with_header(RecordType::segment, [](auto& header) { header.body_bytes = UINT32_MAX; }),
      with_addition({RecordType::branch}, number(0) + huge),
      with_addition({RecordType::branch}, huge),
      with_addition({RecordType::start, RecordType::summary}, number(7) + huge),
      with_addition({RecordType::start, RecordType::summary}, bases),
      with_addition({RecordType::origin, RecordType::index}, sources),
  };
  for (const std::string& archive : archives) {
    expect_refusal(archive, "past the limit", {"harc salvage a.harc new"});
  }
  expect_refusal(with_page(std::string(size_t{20} << 20, '\1')), "impossible size");
}

TEST_F(Crafted, HeadersThatClaimLargeBodiesCostOnlyTheirOwnBytes) {
  Buffer archive;
  while (archive.size() < (size_t{3} << 20)) {
    const RecordHeader header{RecordType::leaf, false, {1, 2}, archive.size(), 0, 16 << 20};
    format::store_header(archive.extend(format::kHeaderBytes), header);
  }
  folder_.write("a.harc", as_text(archive.view()));
  EXPECT_THAT(attempt("harc salvage a.harc new"), fails_with(4, "nothing could be saved"));
}

TEST_F(Crafted, PartsThatContradictEachOtherAreRefused) {
  Forgery miscounted = three_files();
  ++miscounted.summary.totals->entries;
  expect_refusal(miscounted.bytes(), "totals");

  Forgery two_faced = three_files();
  two_faced.alter_content = [](RecordType type, std::string& content) {
    if (type == RecordType::segment) content[8] ^= 1;  // A bit of the mode.
  };
  expect_refusal(two_faced.bytes(), "disagree");
  expect_refusal(with_addition({RecordType::start}, format::field(7, "label")), "disagree");
  expect_refusal(with_header(RecordType::index, [](auto& header) { ++header.argument; }),
                 "disagree");
  expect_refusal(with_header(RecordType::end, [](auto& header) { header.argument = 0; }), "");
  expect_refusal(with_header(RecordType::origin, [](auto& h) { h.type = RecordType::branch; }),
                 "out of order");
}

TEST_F(Crafted, AnIndexThatLeadsInCirclesEnds) {
  Forgery forgery = three_files();
  uint64_t first_branch = 0;
  forgery.alter_header = [&](const RecordHeader& header) {
    if (header.type == RecordType::branch && first_branch == 0) first_branch = header.offset;
  };
  forgery.alter_content = [&](RecordType type, std::string& content) {
    if (type != RecordType::branch) return;
    content = octets({1, 1, 0, 1, 'a', 0}) + number(first_branch) + number(1);
  };
  forgery.bytes();  // Learns where the first branch lies, so that it can name itself.
  folder_.write("a.harc", forgery.bytes());
  EXPECT_THAT(attempt("harc list a.harc"), fails_with(4, "does not match its parent"));
}

TEST_F(Crafted, ANewerArchiveIsRefusedByWhatItRequires) {
  expect_refusal(
      with_addition({RecordType::start, RecordType::summary}, format::field(3, "sealed")),
      "'sealed'; it needs a newer harc", {"harc list a.harc", "harc salvage a.harc new"}, 1);
}

TEST_F(Crafted, AFullPageIsSalvagedWithTheRecordsOfItsLosses) {
  format::Page page;
  for (int i = 1000; i < 1128; ++i) {
    Entry& row = page.rows.emplace_back(forged_file(std::to_string(i)));
    row.attributes = {{"user.a", std::string(65495, 'v')}};
  }
  Forgery forgery;
  forgery.add(page);
  forgery.add({{forged_file("last")}});
  std::string archive = forgery.bytes();
  const std::string block = octets({0}) + "content\n";
  for (size_t i = 0; i < page.rows.size(); ++i) archive[archive.find(block) + 1] = 'C';
  folder_.write("a.harc", archive);
  EXPECT_THAT(attempt("harc salvage a.harc new").err, HasSubstr("lost 128 entries"));
  EXPECT_THAT(run_harc(folder_, {"cat", "new", "last"}), prints("content\n"));
}

}  // namespace
}  // namespace harc::test
