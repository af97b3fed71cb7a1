// harc repair: mends archives and their parity files, or only tells how they stand.
#include <fmt/format.h>

#include "archiver/cli/commands.h"
#include "archiver/cli/each_archive.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/report/monitor.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/cli/terminal/wording.h"
#include "archiver/recover/repair.h"
#include "archiver/write/partial_file.h"

namespace harc::cli {
namespace {

std::string describe_repair(const RepairResult& result, bool dry_run) {
  const Scrub& found = result.found;
  std::string text = "Checked " + format_size(result.archive_bytes);
  if (found.damaged_sectors != 0 && !dry_run)
    text += " and mended " + counted(found.damaged_sectors - result.lost_sectors, "sector");
  if (!dry_run) return text;
  return fmt::format("{}: {}, and {:.0f}% of the margin left ({} more at the weakest place),", text,
                     counted(found.damaged_sectors, "damaged sector"), 100 * found.margin_share,
                     counted(found.margin_sectors, "sector"));
}

Status repair_one(const Arguments& arguments, const ReadOptions& read, const std::string& prefix) {
  const RepairOptions options{
      .read = read, .dry_run = arguments.has("dry-run"), .sync = !arguments.has("no-sync")};
  Monitor monitor(
      arguments,
      {.role = Role::verifies, .verb = "Repairing", .always_summarize = true, .prefix = prefix});
  const RepairResult result = repair(options, monitor.report());
  const Status status = monitor.finish();
  const Scrub& found = result.found;
  Json json = Json::object();
  json.set_name("archive", read.archive)
      .set("archive_bytes", result.archive_bytes)
      .set_name("parity_file", result.parity_file);
  json.set("damaged_sectors", found.damaged_sectors)
      .set("lost_sectors", result.lost_sectors)
      .set("parity_damaged", !found.parity_is_sound);
  json.set("margin_sectors", found.margin_sectors).set("margin_percent", 100 * found.margin_share);
  json.set("damaged", monitor.problems().paths_as_json(ProblemKind::damaged));
  monitor.conclude(prefix + describe_repair(result, options.dry_run), std::move(json));
  return status;
}

Status run_repair(const Arguments& arguments) {
  remove_partial_files_on_signal();
  return for_each_archive(arguments, "repair", std::bind_front(repair_one, std::cref(arguments)));
}

}  // namespace

Command repair_command() {
  return {
      .name = "repair",
      .summary = "Mend damaged archives from their parity",
      .description =
          "Gives each archive its original bytes back, and its parity file too. It needs no key. "
          "Every sector is checked before it is written, and parity that is another archive's "
          "changes nothing.\n"
          "The status is 0 if the archive is sound or now is, 4 if damage remains, and 1 if its "
          "parity is missing. With --dry-run, any damage gives 4.",
      .operands = {{"ARCHIVE", "An archive", Operand::Count::one_or_more}},
      .options = {{"dry-run", 'n', "",
                   "Only check, and tell how much more damage the parity could mend"},
                  no_sync_option(),
                  {"json", 0, "", "Print one JSON object for each archive"}},
      .groups = {reading_group()},
      .examples = {{"Check an archive against its parity",
                    "harc protect photos.harc && harc repair --dry-run photos.harc"}},
      .run = run_repair,
  };
}

}  // namespace harc::cli
