// harc protect: adds parity to archives that exist already.
#include <fmt/format.h>

#include "archiver/cli/commands.h"
#include "archiver/cli/each_archive.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/report/monitor.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/recover/protect.h"
#include "archiver/write/partial_file.h"

namespace harc::cli {
namespace {

Status protect_one(const Arguments& arguments, const ReadOptions& read, const std::string& prefix) {
  const ProtectOptions options{
      .read = read,
      .percent = arguments.percent("parity").value_or(kDefaultParityPercent),
      .force = arguments.has("force"),
      .sync = !arguments.has("no-sync")};
  Monitor monitor(arguments, {.verb = "Protecting", .prefix = prefix});
  const std::optional<ProtectResult> result = protect(options, monitor.report());
  const Status status = monitor.finish();
  Json json = Json::object();
  json.set_name("archive", read.archive);
  if (!result) {
    monitor.conclude(prefix + "Wrote no parity", std::move(json));
    return status;
  }
  json.set("archive_bytes", result->archive_bytes)
      .set_name("parity_file", result->parity_file)
      .set("parity_bytes", result->parity_bytes);
  monitor.conclude(
      fmt::format("{}Protected {} with {} of parity", prefix, format_size(result->archive_bytes),
                  format_size(result->parity_bytes)),
      std::move(json));
  return status;
}

Status run_protect(const Arguments& arguments) {
  if (arguments.percent("parity") == 0.0) throw_usage("--parity takes more than 0 percent");
  if (arguments.value("parity-file") == "-") throw_usage("--parity-file takes a file");
  remove_partial_files_on_signal();
  return for_each_archive(arguments, "protect", std::bind_front(protect_one, std::cref(arguments)));
}

}  // namespace

Command protect_command() {
  return {
      .name = "protect",
      .summary = "Add parity to archives, so that damage can be repaired",
      .description =
          "Checks each archive, and writes ARCHIVE.parity beside it. The archive does not change, "
          "and one that is damaged gets no parity. Of an encrypted archive, only the header and "
          "the length can be checked without its key.\n"
          "harc pack --parity writes the same file while it packs.",
      .operands = {{"ARCHIVE", "An archive", Operand::Count::one_or_more}},
      .options = {{"parity", 0, "PERCENT",
                   "The parity's size, as a share of the archive's (default 5)"},
                  {"force", 'f', "", "Replace whatever has the parity file's name"},
                  no_sync_option(),
                  {"json", 0, "", "Print one JSON object for each archive"}},
      .groups = {reading_group()},
      .examples = {{"Protect an archive", "harc protect photos.harc"}},
      .run = run_protect,
  };
}

}  // namespace harc::cli
