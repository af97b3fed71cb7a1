// harc unpack: restores an archive, or part of it, under one folder.
#include <fmt/format.h>

#include "archiver/cli/commands.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/options/selection.h"
#include "archiver/cli/report/monitor.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/rollback/rollback.h"
#include "archiver/unpack/unpack.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

UnpackOptions unpack_options(const Arguments& arguments) {
  arguments.forbid_together("ownership-by-name", "no-owner");
  if (arguments.has("delete") && !arguments.has("overwrite"))
    throw_usage("--delete needs --overwrite");
  if (arguments.has("directory") && arguments.has("DEST")) {
    throw_usage("give either DEST or -C; --only PATH picks what to restore");
  }
  UnpackOptions options{.read = read_options(arguments, arguments.value("ARCHIVE")),
                        .selection = chosen_entries(arguments, "only"),
                        .destination = arguments.value("DEST", arguments.value("directory", ".")),
                        .strip_components = arguments.number("strip-components").value_or(0),
                        .overwrite = arguments.has("overwrite"),
                        .dry_run = arguments.has("dry-run"),
                        .sync = !arguments.has("no-sync")};
  if (options.destination == "-") throw_usage("DEST is a folder; 'harc cat' prints one file");
  if (arguments.has("ownership-by-name")) options.ownership = Ownership::by_name;
  if (arguments.has("no-owner")) options.ownership = Ownership::none;
  options.attributes = !arguments.has("no-xattrs");
  options.excluded_attributes = arguments.values("xattrs-exclude");
  return options;
}

Status run_unpack(const Arguments& arguments) {
  const UnpackOptions options = unpack_options(arguments);
  Monitor monitor(arguments, {.verb = "Restoring"});
  monitor.name_entries();
  Json deleted = Json::array();
  const auto note_deletion = [&](const std::string& path) {
    if (monitor.wants_json()) {
      deleted.push(path);
    } else if (options.dry_run || arguments.has("verbose")) {
      print_line("delete " + escape(path));
    }
  };
  const auto [result, deletions] = arguments.has("delete")
                                       ? roll_back(options, monitor.report(), note_deletion)
                                       : RollbackResult{unpack(options, monitor.report())};
  const Status status = monitor.finish();
  const std::string amount = describe_amount(result.entries, result.bytes);
  Json json = Json::object();
  json.set("entries", result.entries).set("bytes", result.bytes);
  std::string text =
      options.dry_run ? fmt::format("Found {} to restore", amount) : "Restored " + amount;
  if (arguments.has("delete")) {
    json.set("deleted", std::move(deleted));
    text += fmt::format(
        options.dry_run ? fmt::runtime(" and {} to delete") : fmt::runtime(" and deleted {}"),
        format_count(deletions));
  }
  monitor.conclude(text, std::move(json), result.stats);
  return status;
}

}  // namespace

Command unpack_command() {
  return {
      .name = "unpack",
      .summary = "Restore an archive, or part of it",
      .description =
          "Restores the archive's entries, with all their metadata, under DEST and nowhere else.\n"
          "Nothing that exists is replaced without --overwrite: a file that is already right "
          "counts as restored, and one that differs is kept and reported. An interrupted restore "
          "can simply be run again.",
      .operands = {archive_operand(),
                   {"DEST", "Where to restore; created if missing (default: the current folder)",
                    Operand::Count::optional, PathKind::folder}},
      .options =
          {
              only_option(),
              include_option(),
              exclude_option(),
              {"strip-components", 0, "N", "Drop the first N names of each path"},
              {"directory", 'C', "DIR", "Another way to name DEST", PathKind::folder},
              {"overwrite", 0, "", "Replace existing files that differ"},
              {"delete", 0, "",
               "With --overwrite: also remove what the archive shows was not there"},
              {"ownership-by-name", 0, "", "Find owners and groups by name, not by number"},
              {"no-owner", 0, "", "Do not restore owners"},
              {"no-xattrs", 0, "", "Do not restore extended attributes, other than ACLs"},
              {"xattrs-exclude",
               0,
               "PATTERN",
               "Do not restore the attributes that match, such as 'trusted.*'",
               {},
               true},
              no_sync_option(),
              {"dry-run", 'n', "", "Only list what would be restored"},
              stats_option(),
              json_option(),
          },
      .groups = {reading_group()},
      .examples = {{"Restore everything", "harc unpack photos.harc restored/"},
                   {"Restore one file", "harc unpack photos.harc one/ --only photos/cat.jpg"},
                   {"Restore by pattern, without the top folder",
                    "harc unpack photos.harc jpegs/ --include '*.jpg' --strip-components 1"}},
      .run = run_unpack,
  };
}

}  // namespace harc::cli
