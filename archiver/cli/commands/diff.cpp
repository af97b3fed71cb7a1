// harc diff: names each path that differs between an archive and another, or the disk.
#include <fmt/format.h>

#include "archiver/backup/diff.h"
#include "archiver/cli/commands.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/report/monitor.h"
#include "archiver/cli/terminal/wording.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

std::string_view change_name(const Difference& difference) {
  return kChangeNames[static_cast<size_t>(difference.change)];
}

std::string difference_as_text(const Difference& difference) {
  // In the order of Change.
  constexpr std::array kStyles{Style::green, Style::red, Style::yellow, Style::cyan};
  const std::string word = styled(Stream::output, kStyles[static_cast<size_t>(difference.change)],
                                  fmt::format("{:8}", change_name(difference)));
  return fmt::format("{}  {}{}", word, escape(shown_path(difference.path)),
                     difference.fields.empty() ? "" : "  (" + join(difference.fields, ", ") + ")");
}

std::string difference_as_json(const Difference& difference) {
  Json json = Json::object();
  json.set_name("path", shown_path(difference.path)).set("change", change_name(difference));
  json.set("type", format::kEntryTypeNames[static_cast<size_t>(difference.type)]);
  return json.set("fields", json_array(difference.fields)).dump();
}

Status run_diff(const Arguments& arguments) {
  const ReadOptions archive = read_options(arguments, arguments.value("ARCHIVE"));
  const std::vector<std::string> others = arguments.values("OTHER");
  const bool against_disk = arguments.has("disk") || arguments.has("directory") ||
                            others.size() > 1 || !may_be_archive(others[0]);
  // A progress bar would be torn by the differences, if they went to the terminal too.
  const bool may_show_progress = against_disk && !is_terminal(Stream::output);
  Monitor monitor(arguments, {.role = Role::packs, .verb = may_show_progress ? "Comparing" : ""});
  uint64_t count = 0;
  const auto show = [&](const Difference& difference) {
    ++count;
    print_line(monitor.wants_json() ? difference_as_json(difference)
                                    : difference_as_text(difference));
  };
  if (against_disk) {
    diff_with_disk(archive, others, arguments.value("directory"), monitor.report(), show);
  } else {
    ReadOptions other = archive;
    other.archive = others[0];
    other.parity_file.clear();
    diff_archives(archive, other, monitor.report(), show);
  }
  const Status status = monitor.finish();
  if (!monitor.wants_json()) {
    monitor.conclude(
        fmt::format("Compared {} and found {}", counted(monitor.report().entries_done, "path"),
                    counted(count, "difference")),
        {});
  }
  return worse(status, count == 0 ? Status::done : Status::different);
}

}  // namespace

Command diff_command() {
  return {
      .name = "diff",
      .summary = "Compare an archive with another, or with the disk",
      .description =
          "Names each path that was added or removed since ARCHIVE, or whose content or metadata "
          "changed. The status is 5 if there is any.\n"
          "Sources on the disk are taken as harc pack would take them, with the exclusions that "
          "ARCHIVE records, and their content is compared byte by byte, whatever their times say. "
          "Two "
          "archives are compared by the hashes in their indexes, and so is content whose base is "
          "missing.",
      .operands = {archive_operand(),
                   {"OTHER", "Another archive, or sources on the disk",
                    Operand::Count::one_or_more}},
      .options = {{"disk", 0, "", "OTHER is a source, even if it is an archive"},
                  {"directory", 'C', "DIR", "Look for relative sources in this folder",
                   PathKind::folder},
                  {"json", 0, "", "Print one JSON object for each difference"}},
      .groups = {reading_group()},
      .examples = {{"See what has changed since a backup", "harc diff photos.harc photos/"},
                   {"Compare two backups", "harc diff photos.harc new.harc"}},
      .run = run_diff,
  };
}

}  // namespace harc::cli
