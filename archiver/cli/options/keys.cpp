#include "archiver/cli/options/keys.h"

#include <sys/prctl.h>

#include <algorithm>
#include <cstdlib>

#include "archiver/encryption/key_files.h"
#include "archiver/fs/paths.h"

namespace harc::cli {
namespace {

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::count(words, word) != 0;
}

// A key file is read to its end, so another reader of the same stream would find it empty.
void check_standard_input_for_keys(const Arguments& arguments) {
  const bool writes_archive = arguments.declares("archive-mode");
  size_t keys = 0;
  size_t others = 0;
  for (const auto& [name, value] : arguments.in_order()) {
    if (name == "stdin-name") ++others;
    if (!is_one_of(value, {"-", "/dev/stdin", "/dev/fd/0"})) continue;
    if (is_one_of(name, {"identity", "passphrase-file", "recipients-file"})) ++keys;
    if (is_one_of(name,
                  {"files-from", "exclude-from", "OTHER", writes_archive ? "TAR" : "ARCHIVE"}))
      ++others;
  }
  if (keys != 0 && keys + others > 1)
    throw_usage("standard input cannot give both a key and something else");
}

}  // namespace

Option identity_option() {
  return {"identity",     'i', "FILE", "Decrypt with this age secret key (also HARC_IDENTITY)",
          PathKind::file, true};
}

Option passphrase_option() {
  return {"passphrase-file", 0,   "FILE", "The passphrase is this file's first line",
          PathKind::file,    true};
}

std::shared_ptr<Keyring> chosen_keys(const Arguments& arguments) {
  const char* const named = std::getenv("HARC_IDENTITY");
  const bool is_named = named != nullptr && *named != '\0';
  auto keys = std::make_shared<Keyring>();
  if (!is_named && !arguments.has("identity") && !arguments.has("passphrase-file")) return keys;

  check_standard_input_for_keys(arguments);
  forbid_core_dumps();
  for (const std::string& path : arguments.values("identity")) {
    for (const age::Identity& identity : read_identity_file(path)) keys->add(identity);
  }
  for (const std::string& path : arguments.values("passphrase-file"))
    keys->add_passphrase(read_passphrase_file(path));
  // A mount leaves the working folder before it may need the file.
  if (is_named) keys->add_identity_file_for_later(absolute_path(named));
  return keys;
}

std::vector<Option> recipient_options() {
  return {{"recipient", 'r', "KEY", "Encrypt to this age public key", PathKind::none, true},
          {"recipients-file", 'R', "FILE", "Encrypt to each public key in this file",
           PathKind::file, true},
          {"no-encryption", 0, "", "Write in the clear what comes from an encrypted archive"}};
}

Encryption chosen_recipients(const Arguments& arguments) {
  arguments.forbid_together("no-encryption", "recipient");
  arguments.forbid_together("no-encryption", "recipients-file");
  check_standard_input_for_keys(arguments);
  Encryption encryption{.is_declined = arguments.has("no-encryption")};
  for (const std::string& text : arguments.values("recipient"))
    encryption.add(recipient_from(text));
  for (const std::string& path : arguments.values("recipients-file")) {
    for (const age::Recipient& recipient : read_recipients_file(path)) encryption.add(recipient);
  }
  if (encryption) forbid_core_dumps();
  return encryption;
}

OptionGroup encryption_group() {
  OptionGroup group{"Encryption", recipient_options()};
  group.options.insert(group.options.end() - 1, {passphrase_option(), identity_option()});
  return group;
}

Encryption chosen_encryption(const Arguments& arguments, const Keyring& keys) {
  Encryption encryption = chosen_recipients(arguments);
  const bool has_base =
      arguments.declares("since") && (arguments.has("since") || arguments.has("reuse"));
  if (!has_base) {
    // The passphrase would have nothing to open, so it was meant to encrypt.
    for (const char* other : {"recipient", "recipients-file", "no-encryption"})
      arguments.forbid_together("passphrase-file", other);
  }
  if (!encryption && !encryption.is_declined) encryption.passphrase = keys.first_passphrase();
  return encryption;
}

// Unlike a limit on their size, this also holds where dumps go to a program, and it is not
// inherited by the commands that we start.
void forbid_core_dumps() {
  ::prctl(PR_SET_DUMPABLE, 0);
}

}  // namespace harc::cli
