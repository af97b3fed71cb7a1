// harc catalog: writes an archive's index without its content, for later increments to build on.
#include <fmt/format.h>

#include "archiver/catalog/make_catalog.h"
#include "archiver/cli/commands.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/report/monitor.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/write/output.h"

namespace harc::cli {
namespace {

Status run_catalog(const Arguments& arguments) {
  const CatalogOptions options{.read = read_options(arguments, arguments.value("ARCHIVE")),
                               .catalog = arguments.value("CATALOG"),
                               .force = arguments.has("force"),
                               .sync = !arguments.has("no-sync")};
  remove_partial_files_on_signal();
  Monitor monitor(arguments,
                  {.verb = "Cataloging", .output_is_taken = is_standard_output(options.catalog)});
  const CatalogResult result = make_catalog(options, monitor.report());
  const Status status = monitor.finish();
  Json json = Json::object();
  json.set_name("archive", options.read.archive).set_name("catalog", options.catalog);
  json.set("entries", result.entries).set("bytes", result.bytes);
  json.set("catalog_bytes", result.catalog_bytes);
  const std::string text =
      fmt::format("Cataloged {} in {}", describe_amount(result.entries, result.bytes),
                  format_size(result.catalog_bytes));
  return worse(status, monitor.conclude_published(text, std::move(json), result.stats));
}

}  // namespace

Command catalog_command() {
  return {
      .name = "catalog",
      .summary = "Write an archive's index without its content",
      .description =
          "A catalog takes about 0.6% of the files' size. harc pack --since takes it in place of "
          "the archive, which may then be kept elsewhere; list, info and diff take it too. It is "
          "no backup.\n"
          "This reads and checks the whole archive, and all that it needs from its bases. "
          "harc pack --catalog writes the same while it packs.",
      .operands = {archive_operand(),
                   {"CATALOG", "The catalog to write, or - for standard output"}},
      .options = {{"force", 'f', "", "Replace CATALOG if it exists"},
                  no_sync_option(),
                  stats_option(),
                  json_option()},
      .groups = {reading_group()},
      .examples = {{"Keep what the next increment needs",
                    "harc catalog photos.harc photos.catalog"}},
      .run = run_catalog,
  };
}

}  // namespace harc::cli
