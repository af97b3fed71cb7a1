#include "archiver/tar/import/raw_headers.h"

#include <charconv>
#include <climits>

#include "archiver/tar/import/library_reader.h"
#include "core/base/escape.h"

namespace harc::tar {
namespace {

constexpr size_t kHeaderBlockBytes = 512;

// Reads the digits at the start of the text, and drops them.
template <typename Number>
Number take_number(std::string_view& text) {
  Number number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc()) throw_bad_tar("a header holds a malformed number");
  text.remove_prefix(static_cast<size_t>(end - text.data()));
  return number;
}

std::optional<uint32_t> octal_in(std::string_view field) {
  field.remove_prefix(std::min(field.size(), field.find_first_not_of(' ')));
  uint32_t number = 0;
  const bool is_octal =
      std::from_chars(field.data(), field.data() + field.size(), number, 8).ec == std::errc();
  return is_octal ? std::optional(number) : std::nullopt;
}

template <typename Records>
void add_records(std::string_view text, Records& records) {
  while (!text.empty() && text[0] != '\0') {
    std::string_view rest = text;
    const std::string_view record = text.substr(0, take_number<size_t>(rest));
    const size_t key = text.size() - rest.size() + 1;
    const size_t equals = record.find('=', key);
    if (equals == std::string_view::npos || !record.ends_with('\n'))
      throw_bad_tar("a pax record is malformed");
    records[std::string(record.substr(key, equals - key))] =
        record.substr(equals + 1, record.size() - equals - 2);
    text.remove_prefix(record.size());
  }
}

format::Time parse_pax_time(std::string_view text) {
  constexpr uint32_t kBillion = 1'000'000'000;
  const bool is_negative = text.starts_with('-');
  format::Time time{take_number<int64_t>(text)};
  if (text.size() < 2 || text[0] != '.') return time;
  const std::string padded = (std::string(text.substr(1)) + "00000000").substr(0, 9);
  time.nanoseconds = take_number<uint32_t>(text = padded);
  if (!is_negative || time.nanoseconds == 0 || time.seconds == INT64_MIN) return time;
  return {time.seconds - 1, kBillion - time.nanoseconds};
}

}  // namespace

void RawHeaders::read(ByteView blocks) {
  own_.clear();
  mode_.reset();
  for (std::string_view rest = as_text(blocks); rest.size() >= kHeaderBlockBytes;) {
    const std::string_view header = rest.substr(0, kHeaderBlockBytes);
    const char type = header[156];
    if (type == 'M' || global_.contains("GNU.volume.filename"))
      throw_bad_tar("it continues a file from another volume");
    if (std::string_view("gxXLKVA").find(type) == std::string_view::npos) {
      mode_ = octal_in(header.substr(100, 8));
      break;
    }

    const size_t size = type == 'V' ? 0 : octal_in(header.substr(124, 12)).value_or(0);
    if (type == 'g' || type == 'x')
      add_records(rest.substr(kHeaderBlockBytes, size), type == 'g' ? global_ : own_);
    if (type == 'x') is_from_bsdtar_ = header.find("PaxHeader/") != std::string_view::npos;
    rest.remove_prefix(std::min(
        rest.size(), (size + 2 * kHeaderBlockBytes - 1) / kHeaderBlockBytes * kHeaderBlockBytes));
  }
  for (const char* key : {"path", "linkpath", "size"}) {
    if (global_.contains(key)) throw_bad_tar("it sets " + quote(key) + " for all its entries");
  }
}

void RawHeaders::correct(format::Entry& row, format::Page& names) const {
  const auto global = [&](std::string_view key) {
    const auto found = global_.find(key);
    return found == global_.end() || own_.contains(key) ? std::string_view() : found->second;
  };
  const auto correct_owner = [&](uint32_t& id, format::OwnerNames& known, std::string_view number,
                                 std::string_view name) {
    if (!number.empty()) id = take_number<uint32_t>(number);
    if (!name.empty() && name.size() <= NAME_MAX && name.find('\0') == std::string_view::npos)
      known[id] = name;
  };
  correct_owner(row.uid, names.users, global("uid"), global("uname"));
  correct_owner(row.gid, names.groups, global("gid"), global("gname"));
  if (!global("mtime").empty()) row.mtime = parse_pax_time(global("mtime"));

  // To bsdtar, "-1.25" is a quarter of a second after -1.
  const auto own = own_.find("mtime");
  if (own != own_.end() && own->second.starts_with('-') && !is_from_bsdtar_)
    row.mtime = parse_pax_time(own->second);
}

}  // namespace harc::tar
