// The header of an age file (https://c2sp.org/age): lines of text that hold the file's key, wrapped
// once for each reader, and end with a MAC under that key.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/crypto/secret.h"
#include "core/crypto/sha256.h"

namespace harc::age {

// How files of every version start, and how those in ASCII armor do.
inline constexpr std::string_view kIntroduction = "age-encryption.org/";
inline constexpr std::string_view kArmorIntroduction = "-----BEGIN AGE ENCRYPTED FILE-----";

// The format sets no limits. These keep a crafted header from costing much memory or time.
inline constexpr size_t kMaxHeaderBytes = size_t{1} << 20;
inline constexpr size_t kMaxStanzas = 1024;

using FileKey = crypto::Secret<16>;

struct Stanza {
  std::vector<std::string> arguments;  // At least one, which is the type.
  std::vector<uint8_t> body;

  const std::string& type() const { return arguments.front(); }
  bool operator==(const Stanza&) const = default;
};

// There is one way to spell a header, so its bytes follow from these.
struct Header {
  std::vector<Stanza> stanzas;
  crypto::Digest mac{};
};

// Whether these first bytes of a file are an age header's, even one whose first line is damaged.
bool starts_like_header(std::string_view bytes);

// Reads the header at the start of `bytes`; nothing if it goes on past them. Throws Error: damaged
// for bytes that break the grammar, and invalid for a header past a limit.
std::optional<Header> parse_header(ByteView bytes);

std::string to_text(const Stanza& stanza);
std::string to_text(const Header& header);

// Fails the run if the header would be past a limit.
Header sign_header(std::vector<Stanza> stanzas, const FileKey& key);
bool is_authentic(const Header& header, const FileKey& key);

[[noreturn]] void throw_malformed(std::string_view flaw);

}  // namespace harc::age
