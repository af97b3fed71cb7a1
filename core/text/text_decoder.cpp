#include "core/text/text_decoder.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include "core/base/error.h"

namespace harc {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

bool is_high_surrogate(char32_t unit) {
  return unit >= 0xD800 && unit < 0xDC00;
}

bool is_low_surrogate(char32_t unit) {
  return unit >= 0xDC00 && unit < 0xE000;
}

void append_utf8(std::string& text, char32_t code) {
  constexpr std::array<char32_t, 3> kFirstOfLonger{0x80, 0x800, 0x10000};
  constexpr std::array<char32_t, 4> kLeads{0x00, 0xC0, 0xE0, 0xF0};
  size_t followers = 0;
  while (followers < kFirstOfLonger.size() && code >= kFirstOfLonger[followers]) ++followers;
  text += static_cast<char>(kLeads[followers] | code >> (6 * followers));
  while (followers-- > 0) text += static_cast<char>(0x80 | (code >> (6 * followers) & 0x3F));
}

// UTF-16 that lacks a mark shows in its zeros: they are the high bytes of most characters, and the
// low bytes of hardly any. It takes a line end too, or a NUL-separated list of one-letter names
// would pass for it.
bool looks_like_utf16(std::string_view start, bool big_endian) {
  size_t high_zeros = 0;
  size_t low_zeros = 0;
  size_t line_ends = 0;
  for (size_t i = 0; i + 1 < start.size(); i += 2) {
    const char high = start[big_endian ? i : i + 1];
    const char low = start[big_endian ? i + 1 : i];
    high_zeros += high == 0 ? 1 : 0;
    low_zeros += low == 0 ? 1 : 0;
    line_ends += high == 0 && low == '\n' ? 1 : 0;
  }
  return start.size() % 2 == 0 && line_ends > 0 && high_zeros > start.size() / 4 &&
         low_zeros <= high_zeros / 8;
}

}  // namespace

TextDecoder::Encoding TextDecoder::detect_encoding(std::string_view start) {
  if (start.starts_with("\xFF\xFE\0\0"sv)) return {4, false};
  if (start.starts_with("\0\0\xFE\xFF"sv)) return {4, true};
  if (start.starts_with("\xFF\xFE") || looks_like_utf16(start, false)) return {2, false};
  if (start.starts_with("\xFE\xFF") || looks_like_utf16(start, true)) return {2, true};
  return {};
}

std::string TextDecoder::decode(std::string_view piece) {
  const bool first = !std::exchange(started_, true);
  if (first) encoding_ = detect_encoding(piece);
  undecoded_ += piece;
  const std::string text =
      encoding_.unit_bytes == 1 ? std::exchange(undecoded_, {}) : transcode(piece.empty());
  if (first)
    cr_ends_lines_ = text.find('\n') == std::string::npos && text.find('\r') != std::string::npos;
  return clean(text);
}

char32_t TextDecoder::unit_at(size_t offset) const {
  char32_t unit = 0;
  for (size_t i = 0; i < encoding_.unit_bytes; ++i) {
    const size_t byte = encoding_.big_endian ? i : encoding_.unit_bytes - 1 - i;
    unit = unit << 8 | static_cast<uint8_t>(undecoded_[offset + byte]);
  }
  return unit;
}

std::string TextDecoder::transcode(bool at_end) {
  const size_t unit_bytes = encoding_.unit_bytes;
  const std::string_view broken = unit_bytes == 2 ? "its UTF-16 is broken" : "its UTF-32 is broken";
  std::string text;
  size_t at = 0;
  for (; at + unit_bytes <= undecoded_.size(); at += unit_bytes) {
    char32_t code = unit_at(at);
    if (unit_bytes == 2 && is_high_surrogate(code)) {
      if (at + 4 > undecoded_.size()) break;
      at += 2;
      if (!is_low_surrogate(unit_at(at))) fail(text, broken);
      code = 0x10000 + ((code - 0xD800) << 10) + (unit_at(at) - 0xDC00);
    }
    if (is_high_surrogate(code) || is_low_surrogate(code) || code > 0x10FFFF) fail(text, broken);
    append_utf8(text, code);
  }
  undecoded_.erase(0, at);
  if (at_end && !undecoded_.empty()) fail(text, broken);
  return text;
}

std::string TextDecoder::clean(std::string_view text) {
  std::string cleaned;
  cleaned.reserve(text.size());
  for (size_t i = 0; i < text.size(); ++i) {
    // Files that were joined with cat have a mark at the start of each.
    if (at_line_start_ && text.substr(i).starts_with(kUtf8Mark)) {
      i += kUtf8Mark.size() - 1;
      continue;
    }
    const char byte = text[i] == '\r' && cr_ends_lines_ ? '\n' : text[i];
    if (byte == '\0') fail("", "it holds a NUL byte, so it is not text");
    at_line_start_ = byte == '\n';
    if (byte == '\r') {
      ++held_crs_;
      continue;
    }
    if (byte == '\n') ++line_;
    if (byte != '\n' && held_crs_ != 0) cleaned.append(held_crs_, '\r');
    held_crs_ = 0;
    cleaned += byte;
  }
  return cleaned;
}

void TextDecoder::fail(std::string_view uncounted_text, std::string_view flaw) const {
  const auto more_lines = static_cast<size_t>(std::ranges::count(uncounted_text, '\n'));
  throw Error(Error::Kind::invalid, fmt::format("line {}: {}", line_ + more_lines, flaw));
}

}  // namespace harc
