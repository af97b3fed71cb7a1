// Usage: write_seeds FOLDER
// Writes valid inputs for each fuzz target into FOLDER/TARGET, made by today's encoders.
#include <filesystem>
#include <fstream>
#include <random>

#include "archiver/encryption/public_summary.h"
#include "core/age/wrapping.h"
#include "core/format/block.h"
#include "core/format/branch.h"
#include "core/format/page.h"
#include "core/format/summary.h"
#include "core/huffman/study/body.h"
#include "tests/fuzz/fuzzing.h"

namespace harc::fuzz {
namespace {

using format::Codec;
using format::EntryType;
using format::Extent;
using format::kPieceBytes;

template <typename Number>
std::string byte_of(Number number) {
  return {static_cast<char>(number)};
}

std::string text_of(const Buffer& buffer) {
  return std::string(as_text(buffer.view()));
}

// Skewed bytes, of which `repeats` in a hundred start a copy of earlier ones.
std::string sample(size_t size, double skew, unsigned repeats) {
  std::mt19937 random(size);
  std::geometric_distribution<int> skewed(skew);
  std::string bytes = "a";
  while (bytes.size() < size) {
    bytes += random() % 100 < repeats ? bytes.substr(random() % bytes.size(), 3 << random() % 8)
                                      : byte_of('a' + skewed(random));
  }
  return bytes.substr(0, size);
}

std::vector<format::Page> sample_pages() {
  const auto data = [](uint64_t length, format::BlockRef block, uint32_t offset = 0) {
    return std::vector<Extent>{{Extent::Kind::data, length, {1, 1}, block, offset}};
  };
  format::Page first{
      {{.path = "d", .type = EntryType::directory, .mode = 0755, .attributes = {{"user.a", "v"}}},
       {.path = "d/a",
        .mode = 0644,
        .leads_group = true,
        .size = 90,
        .extents = data(90, {0, 0, 99})},
       {.path = "d/b", .uid = 7, .mtime = {9, 9}, .size = 5, .extents = data(5, {0, 99, 30, 40})},
       {.path = "d/c", .stamp = {{{1, 2}, 3}}, .size = 9, .extents = data(9, {0, 99, 30, 40}, 5)},
       {.path = "d/l", .type = EntryType::symlink, .target = "a", .leads_group = true}},
      {{7, "ann"}}};
  format::Page large{{{.path = "e/large",
                       .size = 2 * kPieceBytes,
                       .continues = true,
                       .extents = {{Extent::Kind::hole, 2 * kPieceBytes}}}}};
  format::Page last{{{.path = "e/large",
                      .start = 2 * kPieceBytes,
                      .size = 2 * kPieceBytes + 4100,
                      .extents = data(4100, {0, 0, 20})},
                     {.path = "e/null", .type = EntryType::char_device},
                     {.path = "e/old", .size = 90, .extents = data(90, {1, 300, 99})},
                     {.path = "e/pipe", .type = EntryType::fifo, .status = format::Status::changed},
                     {.path = "e/twin", .leader = "d/a", .size = 90}}};
  last.rows[0].extents[0].gaps.set(0);
  last.rows.push_back({.path = "e/update", .size = 90, .extents = data(90, {1, 500, 20})});
  last.rows.back().extents[0].parts = {{{{1, 300, 99}, 90, 1}}, {{1, 5, 80}, {0, 0, 10}}};
  return {first, large, last};
}

class Seeds {
 public:
  explicit Seeds(std::filesystem::path folder) : folder_(std::move(folder)) {}

  void add_blocks() {
    format::BlockEncoder encoder(Kernel::portable);
    for (const size_t size : {1, 60, 700, 5000, 40000, 140000}) {
      for (const double skew : {0.03, 0.4, 0.999}) {
        for (const Codec codec : {Codec::store, Codec::huffman, Codec::lz, Codec::zstd}) {
          Buffer stored;
          const Buffer original(as_bytes(sample(size, skew, codec == Codec::huffman ? 0 : 10)));
          encoder.append_block(original.view(), codec, 0, stored);
          const std::string block = text_of(stored).substr(0, stored.size() - 8);
          const std::string sized =
              byte_of(size - 1) + byte_of((size - 1) >> 8) + byte_of((size - 1) >> 16);
          if (block[0] == static_cast<char>(Codec::huffman))
            add("huffman", sized + block.substr(1));
          if (block[0] == static_cast<char>(Codec::lz)) add("lz", sized + block.substr(1));
          if (block.size() < 1000) add("format", byte_of(Part::block).append(sized).append(block));
        }
      }
    }
  }

  void add_metadata() {
    Buffer bytes;
    std::string steps;
    const auto step = [](Step kind) { return std::string(kSeparator) + byte_of(kind); };
    for (const format::Page& page : sample_pages()) {
      format::encode_page(page, bytes);
      add("format", byte_of(Part::page) + text_of(bytes));
      add("catalog", text_of(bytes) + std::string(kSeparator) + std::string(3, '\0'));
      add("parity", text_of(bytes) + std::string(kSeparator) + "edits");
      steps += step(Step::page) + text_of(bytes);
    }
    for (int options = 0; options < 128; options += 5) add("archive", byte_of(options) + steps);
    for (int record = 0; record < 14; ++record) {
      const std::string start = byte_of(record * 4) + steps;
      add("archive", start + step(Step::content) + byte_of(record) + "\2\1\1");
      add("archive", start + step(Step::header) + byte_of(record) + "\1\2\2\2\1");
      add("archive", start + step(Step::splice) + "\x80" + byte_of(record) + "\x50junk");
    }

    format::encode_branch({1, {{{"ab", 0}, 100, 10}, {{"ac", kPieceBytes}, 105, 30}}}, bytes);
    add("format", byte_of(Part::branch) + text_of(bytes));
    const format::Summary summary{
        .time = {{1, 2}}, .label = "l", .bases = {{{5, 6}, "b", 9}}, .totals = format::Totals{}};
    add("format", byte_of(Part::summary) + text_of(encode_summary(summary)));
    const format::Origin origin{.host = "h", .sources = {"/s"}, .codec = "lz", .excludes = {"*"}};
    add("format", byte_of(Part::origin) + text_of(encode_origin(origin)));
  }

  void add_headers() {
    namespace study = huffman::study;
    for (const std::string text : {"", "a", "abracadabra, \n'\\\xFE"}) {
      study::Tally tally;
      tally.add(as_bytes(text));
      const study::Codes codes = codes_of(build_tree(study::TreeKind::optimal, tally.counts()));
      for (const study::BodyForm form : {study::BodyForm::packed, study::BodyForm::bits}) {
        const std::string header =
            format_header(study::Header{form, tally.checksum(), tally.counts(), codes});
        study::BodyEncoder encoder(codes, form);
        std::string body(kSeparator);
        body += encoder.encode(as_bytes(text));
        body += encoder.finish();
        std::string wide = "\xFF\xFE";
        for (const char letter : header) wide += {letter, '\0'};
        add("header", header + body);
        add("header", wide + body);
      }
    }
  }

  void add_age_starts() {
    const age::FileKey key;
    const age::Recipient recipient = age::recipient_of(age::Identity());
    std::vector<age::Stanza> stanzas{{{"other", "x"}, std::vector<uint8_t>(48)},
                                     age::wrap(key, recipient)};
    stanzas.push_back(public_stanza({.time = {{1, 2}}, .bases = {{{5, 6}}}}, stanzas));
    const std::string payload(100, 'x');
    add("age", to_text(age::sign_header(stanzas, key)) + payload);
    add("age", to_text(age::sign_header({age::wrap(key, "word", 1)}, key)) + payload);
    add("age", to_text(recipient));
    add("age", to_text(age::Identity()));
  }

 private:
  void add(const std::string& target, const std::string& input) {
    std::filesystem::create_directories(folder_ / target);
    std::ofstream file(folder_ / target / ("seed-" + std::to_string(count_++)), std::ios::binary);
    require(static_cast<bool>(file << input << std::flush), "a seed can be written");
  }

  std::filesystem::path folder_;
  size_t count_ = 0;
};

}  // namespace
}  // namespace harc::fuzz

int main(int argc, char** argv) try {
  harc::fuzz::require(argc == 2, "the one argument is a folder");
  harc::fuzz::Seeds seeds(argv[1]);
  seeds.add_blocks();
  seeds.add_metadata();
  seeds.add_headers();
  seeds.add_age_starts();
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
