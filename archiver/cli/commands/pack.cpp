// harc pack: saves sources in one archive.
#include <fmt/format.h>

#include "archiver/cli/commands.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/guards.h"
#include "archiver/cli/options/increments.h"
#include "archiver/cli/options/sources.h"
#include "archiver/cli/options/writing.h"
#include "archiver/cli/report/monitor.h"
#include "archiver/pack/pack.h"
#include "archiver/write/output.h"

namespace harc::cli {
namespace {

std::vector<OptionGroup> pack_groups() {
  std::vector<OptionGroup> groups{source_group(), exclusion_group(), increment_group()};
  for (OptionGroup& group : writing_groups()) groups.push_back(std::move(group));
  groups.push_back(guard_group());
  return groups;
}

PackOptions pack_options(const Arguments& arguments) {
  PackOptions options{.dry_run = arguments.has("dry-run")};
  apply_writing_options(arguments, options);
  apply_increment_options(arguments, options);
  apply_guard_options(arguments, options);
  options.source = source_options(arguments);
  // Before any list is read, since a wrong command line outranks whatever is on the disk.
  check_options(options);
  options.source.excludes = chosen_excludes(arguments);
  return options;
}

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
  json.set("not_entered", json_array(format::not_entered(*result.stops)));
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
      .options = {{"dry-run", 'n', "",
                   "Only list what would be packed; -v adds what is excluded, and why"},
                  stats_option(),
                  json_option()},
      .groups = pack_groups(),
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
