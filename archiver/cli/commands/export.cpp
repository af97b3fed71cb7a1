// harc export: writes an archive, or part of it, as a tar.
#include <fmt/format.h>

#include "archiver/cli/commands.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/options/selection.h"
#include "archiver/cli/report/monitor.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/tar/export/export.h"
#include "archiver/write/output.h"
#include "archiver/write/partial_file.h"

namespace harc::cli {
namespace {

Status run_export(const Arguments& arguments) {
  const tar::ExportOptions options{.read = read_options(arguments, arguments.value("ARCHIVE")),
                                   .selection = chosen_entries(arguments, "only"),
                                   .tar = arguments.value("TAR"),
                                   .force = arguments.has("force"),
                                   .sync = !arguments.has("no-sync")};
  remove_partial_files_on_signal();
  Monitor monitor(arguments,
                  {.verb = "Exporting", .output_is_taken = is_standard_output(options.tar)});
  monitor.name_entries();
  const tar::ExportResult result = tar::export_tar(options, monitor.report());
  const Status status = monitor.finish();
  if (result.tar_bytes == 0) complain("the tar was not finished");

  Json json = Json::object();
  json.set("entries", result.entries).set("bytes", result.bytes).set("tar_bytes", result.tar_bytes);
  monitor.conclude("Exported " + describe_amount(result.entries, result.bytes), std::move(json),
                   result.stats);
  return status;
}

}  // namespace

Command export_command() {
  return {
      .name = "export",
      .summary = "Write an archive, or part of it, as a tar",
      .description =
          "Writes a pax tar with times, owners, attributes, ACLs, hard links and holes. To restore "
          "all of that, GNU tar needs --xattrs --xattrs-include='*' --acls. Sockets are left out, "
          "with a warning.\n"
          "Damage ends the run. No file is then published, and what went down a pipe stops inside "
          "an entry, so that tar fails too.",
      .operands = {archive_operand(), {"TAR", "The tar to write, or - for standard output"}},
      .options = {only_option(),
                  include_option(),
                  exclude_option(),
                  {"force", 'f', "", "Replace TAR if it exists"},
                  no_sync_option(),
                  stats_option(),
                  json_option()},
      .groups = {reading_group()},
      .examples = {{"Hand a backup to someone without harc",
                    "harc export photos.harc - | gzip >photos.tar.gz"}},
      .run = run_export,
  };
}

}  // namespace harc::cli
