#include "archiver/encryption/key_files.h"

#include <fmt/format.h>

#include "archiver/text/text_file.h"
#include "core/age/header.h"
#include "core/base/error.h"
#include "core/base/escape.h"

namespace harc {
namespace {

constexpr size_t kMaxKeyFileBytes = size_t{1} << 20;

struct KeyText {
  std::string name;
  std::string text;
};

KeyText read_key_text(const std::string& path) {
  if (age::holds_secret_key(path))
    refuse("a secret key was given where the name of its file belongs");
  try {
    TextFile file(path, "if age has encrypted it, give <(age -d FILE) in its place");
    KeyText key{file.name()};
    for (std::string piece = file.read(); !piece.empty(); piece = file.read()) {
      key.text += piece;
      if (key.text.size() > kMaxKeyFileBytes) refuse(key.name + " is too large to be a key file");
    }
    return key;
  } catch (const Error& error) {
    refuse(error.what());  // Whatever is wrong with a key, no archive is damaged.
  }
}

std::string_view without_blanks(std::string_view line) {
  line.remove_prefix(std::min(line.size(), line.find_first_not_of(" \t")));
  return line.substr(0, line.find_last_not_of(" \t") + 1);
}

// Which kind of key that only the stock age knows this is, if any.
std::string_view foreign_kind_of(std::string_view line) {
  if (line.starts_with("ssh-") ||
      (line.starts_with("-----BEGIN") && line.ends_with("PRIVATE KEY-----")))
    return "an SSH key";
  if (line.starts_with("age1pq1") || line.starts_with("AGE-SECRET-KEY-PQ-1"))
    return "a post-quantum key";
  // No Bech32 digit is a 1, so a second one ends the name of a plugin.
  constexpr size_t kPublicKeyLetters = 62;
  const bool names_plugin = line.starts_with("age1") && line.size() != kPublicKeyLetters &&
                            line.find('1', 4) != std::string_view::npos;
  return names_plugin || line.starts_with("AGE-PLUGIN-") ? "a plugin's key" : "";
}

std::string why_no_recipient(std::string_view line) {
  if (age::holds_secret_key(line))
    return "is a secret key; give its public one, which starts with age1";
  if (const std::string_view kind = foreign_kind_of(line); !kind.empty()) {
    return fmt::format(
        "is {}, which only the stock age can use: "
        "harc pack SOURCE... - | age -R KEY_FILE > ARCHIVE",
        kind);
  }
  return line.starts_with("age1") ? "is a mistyped or incomplete public key"
                                  : "is not an age public key, which starts with age1";
}

std::string why_no_identity(std::string_view line) {
  if (age::parse_recipient(line)) return "is a public key, but decrypting takes the secret one";
  if (line.starts_with(age::kIntroduction) || line.starts_with(age::kArmorIntroduction))
    return "starts an encrypted file; if that holds the key, give -i <(age -d KEY_FILE)";
  if (const std::string_view kind = foreign_kind_of(line); !kind.empty()) {
    return fmt::format(
        "is {}, which only the stock age can use: "
        "age -d -i KEY_FILE ARCHIVE | harc unpack - FOLDER",
        kind);
  }
  return line.starts_with("AGE-SECRET-KEY-")
             ? "is a mistyped or incomplete secret key"
             : "is not an age secret key, which starts with AGE-SECRET-KEY-1";
}

template <typename Key>
std::vector<Key> read_keys(const std::string& path, std::optional<Key> (*parse)(std::string_view),
                           std::string (*why_not)(std::string_view)) {
  const KeyText file = read_key_text(path);
  std::vector<Key> keys;
  size_t number = 1;
  for (std::string_view rest = file.text; !rest.empty(); ++number) {
    const size_t end = std::min(rest.size(), rest.find('\n'));
    const std::string_view line = without_blanks(rest.substr(0, end));
    rest.remove_prefix(std::min(rest.size(), end + 1));
    if (line.empty() || line.starts_with('#')) continue;
    const std::optional<Key> key = parse(line);
    if (!key) refuse(fmt::format("line {} of {} {}", number, file.name, why_not(line)));
    keys.push_back(*key);
  }
  if (keys.empty()) refuse(file.name + " holds no key");
  return keys;
}

}  // namespace

age::Recipient recipient_from(const std::string& text) {
  const std::string_view line = without_blanks(text);
  if (const std::optional<age::Recipient> key = age::parse_recipient(line)) return *key;
  // Anything else may be a passphrase that was given to the wrong option.
  const bool is_public = line.starts_with("age1") && !age::holds_secret_key(line);
  throw Error(Error::Kind::usage,
              fmt::format("the recipient {}{}", is_public ? quote(line.substr(0, 64)) + " " : "",
                          why_no_recipient(line)));
}

std::vector<age::Recipient> read_recipients_file(const std::string& path) {
  return read_keys(path, age::parse_recipient, why_no_recipient);
}

std::vector<age::Identity> read_identity_file(const std::string& path) {
  return read_keys(path, age::parse_identity, why_no_identity);
}

std::string read_passphrase_file(const std::string& path) {
  const KeyText file = read_key_text(path);
  std::string passphrase = file.text.substr(0, file.text.find('\n'));
  if (passphrase.empty()) refuse("the first line of " + file.name + " is empty, not a passphrase");
  // Such a file starts with the day of its making, which anyone can guess.
  if (passphrase.starts_with('#') && age::holds_secret_key(file.text))
    refuse(file.name + " holds a secret key, not a passphrase; give it with -i");
  return passphrase;
}

}  // namespace harc
