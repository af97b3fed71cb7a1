// harc keygen: makes a secret key, in the file that age-keygen would write.
#include <fmt/format.h>

#include <ctime>

#include "archiver/cli/commands.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/keys.h"
#include "archiver/cli/report/json.h"
#include "archiver/cli/terminal/console.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/encryption/key_files.h"
#include "archiver/write/output.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

void show_public_key(const Arguments& arguments, const std::string& key) {
  if (!arguments.has("json")) return print_line(key);
  Json json = Json::object();
  print_line(json.set_name("key_file", arguments.value("KEY_FILE")).set("public_key", key).dump());
}

Status write_key_file(const std::string& path, const std::string& text) {
  Target target = examine_target(path, false);
  if (target.existing && !target.in_place) {
    refuse(target.name + " exists, and a key is never replaced: archives may need it");
  }
  target.may_replace = false;
  remove_partial_files_on_signal();
  Output output(std::move(target), 0600, true);
  output.write(as_bytes(text));
  output.flush();
  Status status = Status::done;
  Report report;
  report.on_problem = [&](const Problem& problem) {
    complain(problem.detail);
    status = Status::incomplete;
  };
  output.publish(report);
  return status;
}

Status run_keygen(const Arguments& arguments) {
  const std::string path = arguments.value("KEY_FILE");
  forbid_core_dumps();
  if (arguments.has("public")) {
    for (const age::Identity& identity : read_identity_file(path))
      show_public_key(arguments, age::to_text(age::recipient_of(identity)));
    return Status::done;
  }
  const bool is_printed = is_standard_output(path);
  if (is_printed && arguments.has("json"))
    throw_usage("--json and the key cannot both go to standard output");

  const age::Identity identity = age::generate_identity();
  const std::string public_key = age::to_text(age::recipient_of(identity));
  const std::string text =
      fmt::format("# created: {}\n# public key: {}\n{}\n", format_utc_time(std::time(nullptr)),
                  public_key, age::to_text(identity));
  Status status = Status::done;
  if (is_printed) {
    print(text);
  } else {
    status = write_key_file(path, text);
    show_public_key(arguments, public_key);
  }
  flush_output();
  if (arguments.has("quiet")) return status;
  if (is_printed || !is_terminal(Stream::output)) tell("Public key: " + public_key);
  tell(
      fmt::format("Backups need only that public key. Keep {} elsewhere, in two safe places, and\n"
                  "not on the machine that is backed up. Without it, nobody can restore them.",
                  is_printed ? "the secret key" : quote(path)));
  return status;
}

}  // namespace

Command keygen_command() {
  return {
      .name = "keygen",
      .summary = "Make a key for encrypted archives",
      .description =
          "Writes a new age secret key to KEY_FILE, as age-keygen does, and prints its public key. "
          "The public key encrypts, with harc pack -r. Only KEY_FILE decrypts, so keep it in a "
          "safe place away from the machine that is backed up.",
      .operands = {{"KEY_FILE", "The file to write, or - for standard output"}},
      .options = {{"public", 'y', "", "Only print the public key of an existing KEY_FILE"},
                  {"force", 'f', "", "Has no effect: a key is never replaced"},
                  json_option()},
      .examples = {{"Make a key, and keep its public half in a file",
                    "harc keygen key.txt > key.pub"}},
      .run = run_keygen,
  };
}

}  // namespace harc::cli
