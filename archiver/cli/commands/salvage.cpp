// harc salvage: writes a sound archive from what survives of a damaged one.
#include <fmt/format.h>

#include "archiver/cli/commands.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/keys.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/report/monitor.h"
#include "archiver/cli/terminal/wording.h"
#include "archiver/recover/salvage.h"
#include "archiver/write/output.h"

namespace harc::cli {
namespace {

std::string describe_losses(const SalvageResult& result) {
  const std::string named = counted(result.entries_lost, "entry", "entries");
  if (!result.unnamed_losses) return result.entries_lost == 0 ? "nothing" : named;
  return result.entries_lost == 0 ? "an unknown number of entries" : "at least " + named;
}

Status run_salvage(const Arguments& arguments) {
  const SalvageOptions options{.read = read_options(arguments, arguments.value("ARCHIVE")),
                               .output = arguments.value("NEW_ARCHIVE"),
                               .force = arguments.has("force"),
                               .sync = !arguments.has("no-sync"),
                               .encryption = chosen_recipients(arguments)};
  remove_partial_files_on_signal();
  Monitor monitor(arguments, {.verb = "Salvaging",
                              .output_is_taken = is_standard_output(options.output),
                              .always_summarize = true});
  monitor.name_entries();
  const SalvageResult result = salvage(options, monitor.report());
  const Status status = monitor.finish();
  Json json = Json::object();
  json.set("entries_saved", result.entries_saved).set("bytes_saved", result.bytes_saved);
  json.set("entries_lost", result.entries_lost).set("unnamed_losses", result.unnamed_losses);
  json.set("lost", monitor.problems().paths_as_json(ProblemKind::lost));
  return worse(status, monitor.conclude_published(
                           fmt::format("Saved {} and lost {}",
                                       describe_amount(result.entries_saved, result.bytes_saved),
                                       describe_losses(result)),
                           std::move(json)));
}

}  // namespace

Command salvage_command() {
  return {
      .name = "salvage",
      .summary = "Make a sound archive from a damaged one",
      .description =
          "Copies whatever survives of a damaged or truncated archive into a new one, and tells "
          "what was saved and what was lost. ARCHIVE is never altered. If it is encrypted, so is "
          "the new one, by default to the key that opened it.\n"
          "The status is 0 if nothing was lost, 3 if something was, and 4 if nothing could be "
          "saved.",
      .operands = {archive_operand(),
                   {"NEW_ARCHIVE", "The archive to write, or - for standard output"}},
      .options = {{"force", 'f', "", "Replace NEW_ARCHIVE if it exists"},
                  no_sync_option(),
                  json_option()},
      .groups = {reading_group(), {"Encrypting the new archive", recipient_options()}},
      .examples = {{"Rescue an archive", "harc salvage photos.harc rescued.harc"}},
      .run = run_salvage,
  };
}

}  // namespace harc::cli
