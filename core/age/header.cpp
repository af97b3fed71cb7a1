#include "core/age/header.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/age/encoding.h"
#include "core/base/error.h"
#include "core/crypto/derive.h"

namespace harc::age {
namespace {

constexpr std::string_view kVersionLine = "age-encryption.org/v1";
constexpr std::string_view kStanzaMark = "-> ";
constexpr std::string_view kMacMark = "--- ";
constexpr size_t kBodyColumns = 64;

// Takes a line from the front, and gives it without its end. Nothing if it has none yet.
std::optional<std::string_view> take_line(std::string_view& text) {
  const size_t end = text.find('\n');
  const std::string_view line = text.substr(0, end);
  if (!std::ranges::all_of(line, [](char letter) { return letter >= ' ' && letter <= '~'; }))
    throw_malformed(line.ends_with('\r') ? "its line ends were changed" : "it is not all text");
  if (end == std::string_view::npos) return std::nullopt;
  text.remove_prefix(end + 1);
  return line;
}

std::vector<std::string> split_arguments(std::string_view line) {
  constexpr size_t kMaxArguments = 128;
  std::vector<std::string> arguments;
  while (arguments.size() < kMaxArguments) {
    const size_t space = line.find(' ');
    if (arguments.emplace_back(line.substr(0, space)).empty())
      throw_malformed("a stanza has an empty argument");
    if (space == std::string_view::npos) return arguments;
    line.remove_prefix(space + 1);
  }
  throw Error(Error::Kind::invalid, "a stanza of its age header has absurdly many arguments");
}

std::optional<std::vector<uint8_t>> take_body(std::string_view& text) {
  std::vector<uint8_t> body;
  while (const std::optional<std::string_view> line = take_line(text)) {
    const std::optional<std::vector<uint8_t>> part = from_base64(*line);
    if (!part || line->size() > kBodyColumns) throw_malformed("a stanza's body is not base64");
    body.insert(body.end(), part->begin(), part->end());
    if (line->size() < kBodyColumns) return body;
  }
  return std::nullopt;
}

std::optional<Header> take_header(std::string_view text) {
  std::optional<std::string_view> line = take_line(text);
  if (line && *line != kVersionLine) throw_malformed("it is not of version 1");
  Header header;
  while ((line = take_line(text)) && line->starts_with(kStanzaMark)) {
    if (header.stanzas.size() == kMaxStanzas) {
      throw Error(Error::Kind::invalid,
                  fmt::format("its age header has more than {} stanzas", kMaxStanzas));
    }
    std::vector<std::string> arguments = split_arguments(line->substr(kStanzaMark.size()));
    std::optional<std::vector<uint8_t>> body = take_body(text);
    if (!body) return std::nullopt;
    header.stanzas.push_back({std::move(arguments), std::move(*body)});
  }
  if (!line) return std::nullopt;

  if (!line->starts_with(kMacMark)) throw_malformed("a line starts neither a stanza nor the MAC");
  if (header.stanzas.empty()) throw_malformed("it has no stanza");
  const std::optional<std::vector<uint8_t>> mac = from_base64(line->substr(kMacMark.size()));
  if (!mac || mac->size() != header.mac.size()) throw_malformed("its MAC is malformed");
  std::ranges::copy(*mac, header.mac.begin());
  return header;
}

// All that the MAC covers.
std::string signed_text(const std::vector<Stanza>& stanzas) {
  std::string text = std::string(kVersionLine) + '\n';
  for (const Stanza& stanza : stanzas) text += to_text(stanza);
  return text.append(kMacMark.substr(0, kMacMark.size() - 1));
}

crypto::Digest mac_of(const std::vector<Stanza>& stanzas, const FileKey& key) {
  return crypto::hmac_sha256(crypto::hkdf_sha256(key, {}, "header"),
                             as_bytes(signed_text(stanzas)));
}

}  // namespace

bool starts_like_header(std::string_view bytes) {
  const std::string_view second_line =
      bytes.substr(std::min(bytes.size(), kVersionLine.size() + 1));
  return bytes.starts_with(kIntroduction) || second_line.starts_with("-> X25519 ") ||
         second_line.starts_with("-> scrypt ");
}

std::optional<Header> parse_header(ByteView bytes) {
  std::optional<Header> header = take_header(as_text(bytes).substr(0, kMaxHeaderBytes));
  if (!header && bytes.size() >= kMaxHeaderBytes)
    throw Error(Error::Kind::invalid, "its age header is larger than 1 MiB");
  return header;
}

std::string to_text(const Stanza& stanza) {
  std::string text(kStanzaMark);
  for (const std::string& argument : stanza.arguments) text.append(argument).push_back(' ');
  text.back() = '\n';
  // The last line is shorter than the others, even if that leaves it empty.
  const std::string body = to_base64(stanza.body);
  for (size_t at = 0; at <= body.size(); at += kBodyColumns)
    text.append(body, at, kBodyColumns).push_back('\n');
  return text;
}

std::string to_text(const Header& header) {
  return signed_text(header.stanzas) + ' ' + to_base64(header.mac) + '\n';
}

Header sign_header(std::vector<Stanza> stanzas, const FileKey& key) {
  Header header{.mac = mac_of(stanzas, key)};
  header.stanzas = std::move(stanzas);
  if (header.stanzas.size() > kMaxStanzas || to_text(header).size() > kMaxHeaderBytes)
    refuse("there are too many recipients or bases for one age header");
  return header;
}

bool is_authentic(const Header& header, const FileKey& key) {
  return crypto::equal_in_constant_time(header.mac, mac_of(header.stanzas, key));
}

void throw_malformed(std::string_view flaw) {
  throw Error(Error::Kind::damaged, fmt::format("its age header is damaged: {}", flaw));
}

}  // namespace harc::age
