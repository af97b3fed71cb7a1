// harc pack: saves sources in one archive.
#include "archiver/pack/pack.h"

#include <fmt/core.h>

#include "archiver/cli/commands.h"
#include "archiver/cli/monitor.h"
#include "archiver/cli/pack_options.h"
#include "archiver/write/output.h"

namespace harc::cli {
namespace {

std::string summary_of(const PackResult& result, bool dry_run) {
  const std::string amount = describe_amount(result.entries, result.bytes);
  if (dry_run) return fmt::format("Found {} to pack", amount);
  return fmt::format("Packed {} into {}{}", amount, format_size(result.archive_bytes),
                     describe_shrinkage(result.archive_bytes, result.bytes));
}

Json as_json(const PackResult& result, const ProblemLog& problems) {
  Json json = Json::object();
  json.set("entries", result.entries).set("bytes", result.bytes);
  json.set("bytes_read", result.bytes_read).set("archive_bytes", result.archive_bytes);
  json.set("payload_bytes", result.payload_bytes);
  json.set("changed", problems.paths_as_json(ProblemKind::changed));
  json.set("vanished", problems.paths_as_json(ProblemKind::vanished));
  json.set("unreadable", problems.paths_as_json(ProblemKind::unreadable));
  return json;
}

Status run_pack(const Arguments& arguments) {
  PackOptions options = pack_options(arguments);
  remove_partial_files_on_signal();
  Monitor monitor(arguments,
                  {.role = Role::packs,
                   .verb = "Packing",
                   .output_is_taken = is_standard_output(options.archive) && !options.dry_run});
  monitor.name_entries();
  options.estimate_total = monitor.shows_progress();
  const PackResult result = pack(options, monitor.report());
  const Status status = monitor.finish();
  return worse(status,
               monitor.conclude_published(summary_of(result, options.dry_run),
                                          as_json(result, monitor.problems()), result.stats));
}

}  // namespace

Command pack_command() {
  return {
      .name = "pack",
      .summary = "Save files and folders in an archive",
      .description =
          "Saves each SOURCE with all its metadata, under its last name: some/where/dir gives "
          "dir/... The sources . and / store their contents at the top. A symbolic link named as a "
          "source is followed; links below it are stored as links.\n"
          "The archive appears under its name only when it is complete. It replaces an earlier "
          "harc archive, but any other file only with --force.",
      .operands = {{"SOURCE", "A folder or a file", Operand::Count::any},
                   {"ARCHIVE", "The archive to write, or - for standard output"}},
      .options = pack_option_table(),
      .examples = {{"Save a folder", "harc pack photos/ photos.harc"},
                   {"Leave some files out", "harc pack --exclude '*.tmp' photos/ photos.harc"},
                   {"Store only what has changed",
                    "harc pack --since photos.harc photos/ new.harc"},
                   {"Make a small archive",
                    "harc pack --solid --codec zstd --level 9 photos/ small.harc"}},
      .run = run_pack,
  };
}

}  // namespace harc::cli
