#include "archiver/cli/terminal/units.h"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <ctime>
#include <limits>

namespace harc::cli {
namespace {

constexpr std::string_view kPrefixes = "KMGTPE";

std::string format_time(int64_t seconds, std::tm* (*to_calendar)(const time_t*, std::tm*),
                        char separator, std::string_view zone) {
  const time_t time = seconds;
  std::tm at{};
  if (to_calendar(&time, &at) == nullptr) return fmt::format("@{}", seconds);
  return fmt::format("{:04}-{:02}-{:02}{}{:02}:{:02}:{:02}{}", at.tm_year + int64_t{1900},
                     at.tm_mon + 1, at.tm_mday, separator, at.tm_hour, at.tm_min, at.tm_sec, zone);
}

// Takes the fields of a date from the front of a text, and remembers whether any was wrong.
class TimeFields {
 public:
  explicit TimeFields(std::string_view text) : text_(text) {}

  bool skip(std::string_view any_of) {
    if (text_.empty() || any_of.find(text_[0]) == std::string_view::npos) return false;
    text_.remove_prefix(1);
    return true;
  }

  bool at_digit() const { return !text_.empty() && text_[0] >= '0' && text_[0] <= '9'; }

  int take(size_t digits, uint64_t least, uint64_t most, std::string_view separator = {}) {
    skip(separator);
    const std::optional<uint64_t> value = parse_number(text_.substr(0, digits));
    if (text_.size() < digits || !value || *value < least || *value > most) {
      valid_ = false;
      text_ = {};
      return 0;
    }
    text_.remove_prefix(digits);
    return static_cast<int>(*value);
  }

  uint32_t take_nanoseconds() {
    int nanoseconds = 0;
    for (int unit = 100'000'000; at_digit(); unit /= 10) nanoseconds += unit * take(1, 0, 9);
    return static_cast<uint32_t>(nanoseconds);
  }

  // Seconds east of UTC, if a zone is named.
  std::optional<int> take_zone() {
    if (skip("Zz")) return 0;
    const bool west = skip("-");
    if (!west && !skip("+")) return std::nullopt;
    int minutes = take(2, 0, 23) * 60;
    if (!text_.empty()) minutes += take(2, 0, 59, ":");
    return minutes * (west ? -60 : 60);
  }

  bool all_taken() const { return valid_ && text_.empty(); }

 private:
  std::string_view text_;
  bool valid_ = true;
};

}  // namespace

std::string format_count(uint64_t count) {
  std::string digits = std::to_string(count);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string format_size(uint64_t bytes) {
  if (bytes < 1000) return fmt::format("{} B", bytes);
  double size = static_cast<double>(bytes) / 1024;
  size_t prefix = 0;
  for (; size >= 999.5; size /= 1024) ++prefix;
  int decimals = size < 99.95 ? 1 : 0;
  if (size < 9.995) decimals = 2;
  return fmt::format("{:.{}f} {}iB", size, decimals, kPrefixes[prefix]);
}

std::string format_duration(double seconds) {
  if (seconds < 59.95) return fmt::format("{:.{}f} s", seconds, seconds < 9.995 ? 2 : 1);
  const int64_t whole = std::llround(seconds);
  if (whole < 3600) return fmt::format("{}m {:02}s", whole / 60, whole % 60);
  return fmt::format("{}h {:02}m", whole / 3600, whole / 60 % 60);
}

double share(uint64_t part, uint64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

std::string describe_shrinkage(uint64_t archive_bytes, uint64_t original_bytes) {
  if (archive_bytes >= original_bytes) return {};
  return fmt::format(" ({:.1f}%)", 100 * share(archive_bytes, original_bytes));
}

std::string format_local_time(int64_t seconds) {
  return format_time(seconds, localtime_r, ' ', "");
}

std::string format_utc_time(int64_t seconds) {
  return format_time(seconds, gmtime_r, 'T', "Z");
}

std::optional<uint64_t> parse_number(std::string_view text, int base) {
  uint64_t value = 0;
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value, base);
  if (error != std::errc() || stop != end) return std::nullopt;
  return value;
}

std::optional<uint64_t> parse_byte_count(std::string_view text) {
  const size_t digits = text.find_first_not_of("0123456789");
  const std::optional<uint64_t> value = parse_number(text.substr(0, digits));
  if (!value || digits == std::string_view::npos) return value;
  const size_t prefix = kPrefixes.find(text[digits] == 'k' ? 'K' : text[digits]);
  const std::string_view rest = text.substr(digits + 1);
  if (prefix == std::string_view::npos || !(rest.empty() || rest == "iB")) return std::nullopt;
  const size_t shift = 10 * (prefix + 1);
  if (*value > std::numeric_limits<uint64_t>::max() >> shift) return std::nullopt;
  return *value << shift;
}

std::optional<format::Time> parse_time(std::string_view text) {
  TimeFields fields(text);
  format::Time instant;
  std::tm at{};
  at.tm_year = fields.take(4, 0, 9999) - 1900;
  at.tm_mon = fields.take(2, 1, 12, "-") - 1;
  at.tm_mday = fields.take(2, 1, 31, "-");
  if (fields.skip("Tt ")) {
    at.tm_hour = fields.take(2, 0, 23);
    at.tm_min = fields.take(2, 0, 59, ":");
    if (fields.skip(":") || fields.at_digit()) at.tm_sec = fields.take(2, 0, 59);
    if (fields.skip(".,")) instant.nanoseconds = fields.take_nanoseconds();
    fields.skip(" ");
  }
  const std::optional<int> zone = fields.take_zone();
  if (!fields.all_taken()) return std::nullopt;
  const int month = at.tm_mon;
  at.tm_isdst = -1;
  instant.seconds = zone ? timegm(&at) - *zone : std::mktime(&at);
  // Both calls carry a day that the month lacks into the next month.
  if (at.tm_mon != month) return std::nullopt;
  return instant;
}

}  // namespace harc::cli
