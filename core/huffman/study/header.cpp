#include "core/huffman/study/header.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <vector>

#include "core/base/error.h"
#include "core/base/escape.h"

namespace harc::huffman::study {
namespace {

constexpr std::string_view kTitle = "harc-huffman";
constexpr std::string_view kVersion = "1";
constexpr size_t kLongestCodeBits = kSymbolCount - 1;
constexpr size_t kChecksumDigits = 32;
// Keeps the number of bits within 64 bits, whatever the codes.
constexpr uint64_t kMaxTotalBytes = uint64_t{1} << 56;

[[noreturn]] void reject(const std::string& flaw) {
  throw Error(Error::Kind::invalid, flaw);
}

// Hands out the words of each line that has any, in lower case and without # comments.
class Lines {
 public:
  explicit Lines(std::string_view text) : text_(text) {}

  // No words at the end of the text.
  std::vector<std::string> next() {
    std::vector<std::string> words;
    while (words.empty() && !text_.empty()) {
      const std::string_view line = text_.substr(0, text_.find('\n'));
      text_.remove_prefix(std::min(text_.size(), line.size() + 1));
      ++number_;
      words = words_of(line.substr(0, line.find('#')));
    }
    return words;
  }

  std::string field(std::string_view name) {
    const std::vector<std::string> words = next();
    if (words.empty()) reject(fmt::format("it ends before its '{}' line", name));
    if (words.size() != 2 || words[0] != name) fail(fmt::format("expected '{} VALUE'", name));
    return words[1];
  }

  uint64_t number(std::string_view word, uint64_t least, uint64_t most) const {
    const bool hex = word.starts_with("0x");
    const char* end = word.data() + word.size();
    uint64_t value = 0;
    const auto [stop, error] =
        std::from_chars(word.data() + (hex ? 2 : 0), end, value, hex ? 16 : 10);
    if (error != std::errc() || stop != end || value < least || value > most) {
      fail(fmt::format("{} is not a number from {} to {}", quote(word), least, most));
    }
    return value;
  }

  [[noreturn]] void fail(std::string_view flaw) const {
    reject(fmt::format("line {}: {}", number_, flaw));
  }

 private:
  static std::vector<std::string> words_of(std::string_view line) {
    std::vector<std::string> words(1);
    for (const char character : line) {
      if (character != ' ' && character != '\t') {
        const bool upper = character >= 'A' && character <= 'Z';
        words.back() += upper ? static_cast<char>(character - 'A' + 'a') : character;
      } else if (!words.back().empty()) {
        words.emplace_back();
      }
    }
    if (words.back().empty()) words.pop_back();
    return words;
  }

  std::string_view text_;
  size_t number_ = 0;
};

void parse_rows(Lines& lines, Header& header) {
  for (auto words = lines.next(); !words.empty(); words = lines.next()) {
    if (words.size() != 3) lines.fail("expected a byte, its count and its code");
    const uint64_t byte = lines.number(words[0], 0, kSymbolCount - 1);
    if (header.counts[byte] != 0) lines.fail(fmt::format("the byte {} is listed twice", words[0]));
    header.counts[byte] = lines.number(words[1], 1, kMaxTotalBytes - total_bytes(header.counts));
    if (words[2].find_first_not_of("01") != std::string::npos ||
        words[2].size() > kLongestCodeBits) {
      lines.fail(fmt::format("a code is up to {} of the digits 0 and 1", kLongestCodeBits));
    }
    header.codes[byte] = words[2];
  }
}

void check_prefix_code(const Codes& codes) {
  for (size_t one = 0; one < kSymbolCount; ++one) {
    for (size_t other = 0; other < kSymbolCount; ++other) {
      if (one == other || codes[one].empty() || !codes[other].starts_with(codes[one])) continue;
      reject(fmt::format("its table is no prefix code: {} (0x{:02x}) starts with {} (0x{:02x})",
                         codes[other], other, codes[one], one));
    }
  }
}

}  // namespace

std::string format_header(const Header& header) {
  std::string text =
      fmt::format("{} {}\nbody {}\ndistinct {}\ntotal {}\nchecksum {}\n\n# byte, count, code\n",
                  kTitle, kVersion, header.form == BodyForm::bits ? "bits" : "packed",
                  distinct_bytes(header.counts), total_bytes(header.counts), header.checksum);
  const size_t count_width = std::to_string(std::ranges::max(header.counts)).size();
  const size_t code_width = std::ranges::max(header.codes, {}, &std::string::size).size();
  for (size_t byte = 0; byte < kSymbolCount; ++byte) {
    if (header.counts[byte] == 0) continue;
    text += fmt::format("0x{:02x} {:{}} {}", byte, header.counts[byte], count_width,
                        header.codes[byte]);
    const std::string label = byte_label(static_cast<uint8_t>(byte));
    if (!label.starts_with("0x")) {
      text += fmt::format("{:{}}  # {}", "", code_width - header.codes[byte].size(), label);
    }
    text += '\n';
  }
  return text;
}

Header parse_header(std::string_view text) {
  Lines lines(text);
  const std::vector<std::string> title = lines.next();
  if (title.size() != 2 || title[0] != kTitle) {
    reject(fmt::format("it does not start with '{} {}'", kTitle, kVersion));
  }
  if (title[1] != kVersion) lines.fail("this harc does not know version " + quote(title[1]));

  Header header;
  const std::string form = lines.field("body");
  if (form != "packed" && form != "bits") lines.fail("the body is either 'packed' or 'bits'");
  header.form = form == "bits" ? BodyForm::bits : BodyForm::packed;
  const uint64_t distinct = lines.number(lines.field("distinct"), 0, kSymbolCount);
  const uint64_t total = lines.number(lines.field("total"), 0, kMaxTotalBytes);
  header.checksum = lines.field("checksum");
  if (header.checksum.size() != kChecksumDigits ||
      header.checksum.find_first_not_of("0123456789abcdef") != std::string::npos) {
    lines.fail(fmt::format("a checksum is {} hexadecimal digits", kChecksumDigits));
  }
  parse_rows(lines, header);

  if (distinct_bytes(header.counts) != distinct) {
    reject(fmt::format("it declares {} distinct bytes but lists {}", distinct,
                       distinct_bytes(header.counts)));
  }
  if (total_bytes(header.counts) != total) {
    reject(fmt::format("it declares a total of {} but its counts add up to {}", total,
                       total_bytes(header.counts)));
  }
  check_prefix_code(header.codes);
  return header;
}

}  // namespace harc::huffman::study
