// harc import: turns a tar into an archive.
#include <fmt/format.h>

#include "archiver/cli/commands.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/writing.h"
#include "archiver/cli/report/monitor.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/tar/import/import.h"
#include "archiver/write/output.h"
#include "archiver/write/partial_file.h"

namespace harc::cli {
namespace {

Status run_import(const Arguments& arguments) {
  PackOptions options;
  apply_writing_options(arguments, options);
  remove_partial_files_on_signal();
  Monitor monitor(arguments, {.role = Role::packs,
                              .verb = "Importing",
                              .output_is_taken = is_standard_output(options.archive)});
  monitor.name_entries();
  const PackResult result = tar::import_tar(arguments.value("TAR"), options, monitor.report());
  const Status status = monitor.finish();

  Json json = Json::object();
  json.set("entries", result.entries)
      .set("bytes", result.bytes)
      .set("archive_bytes", result.archive_bytes);
  const std::string text = fmt::format(
      "Imported {} into {}{}", describe_amount(result.entries, result.bytes),
      format_size(result.archive_bytes), describe_shrinkage(result.archive_bytes, result.bytes));
  return worse(status, monitor.conclude_published(text, std::move(json)));
}

}  // namespace

Command import_command() {
  return {
      .name = "import",
      .summary = "Turn a tar into an archive",
      .description =
          "Takes a tar of any dialect and compression, and unpacks nothing, so owners and devices "
          "survive without root. Of entries with one name, the last counts. It needs temporary "
          "space of about the archive's size, beside the archive or in TMPDIR.\n"
          "A tar that is damaged, is cut off or has '..' in a name gives status 4, and no archive.",
      .operands = {{"TAR", "The tar, or - for standard input"},
                   {"ARCHIVE", "The archive to write, or - for standard output"}},
      .options = {json_option()},
      .groups = writing_groups(),
      .examples = {{"Convert a tar",
                    "tar czf old.tar.gz photos && harc import old.tar.gz old.harc"}},
      .run = run_import,
  };
}

}  // namespace harc::cli
