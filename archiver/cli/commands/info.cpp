// harc info: tells where an archive came from and where its space goes, from its index alone.
#include "archiver/cli/commands.h"
#include "archiver/cli/info/archive_info.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/report/monitor.h"
#include "archiver/read/listing.h"

namespace harc::cli {
namespace {

ArchiveInfo gather_info(const ReadOptions& options, Report& report) {
  ArchiveInfo info{.archive = options.archive};
  Listing listing(options, {}, report);
  while (const std::optional<ListedEntry> listed = listing.next()) {
    const format::Entry& entry = listed->entry;
    if (entry.status != format::Status::ok) info.troubled.push_back(entry);
    if (entry.is_present() && entry.has_content()) {
      info.usage.add_file(entry.path, entry.size, listed->stored_bytes);
    }
  }
  info.is_catalog = listing.is_catalog();
  info.archive_bytes = listing.archive_bytes();
  info.is_encrypted = listing.encryption().has_value();
  info.recipients = listing.encryption().value_or(EncryptionInfo()).recipients;
  info.protection = protection_of(options);
  info.described_archive = listing.described_archive();
  info.summary = listing.summary();
  info.origin = listing.origin();
  info.base_paths = listing.locate_bases();
  return info;
}

Status run_info(const Arguments& arguments) {
  const ReadOptions options = read_options(arguments, arguments.value("ARCHIVE"));
  Monitor monitor(arguments, {.role = Role::describes});
  Report& report = monitor.report();
  // What the archive records is part of the result, and needs no warning besides.
  report.on_problem = [log = report.on_problem](const Problem& problem) {
    if (problem.kind <= ProblemKind::mended || outcome_of(problem.kind) > Outcome::incomplete) {
      log(problem);
    }
  };
  const ArchiveInfo info = gather_info(options, report);
  if (monitor.wants_json()) {
    print_line(info_as_json(info).dump());
  } else {
    print(info_as_text(info, arguments.has("verbose")));
  }
  return monitor.finish();
}

}  // namespace

Command info_command() {
  return {
      .name = "info",
      .summary = "Tell how an archive was made and where its space goes",
      .description =
          "Tells when, where and from what the archive was made, which bases it needs, and what "
          "was skipped or changed. Charts its space by folder and by file type; --verbose shows "
          "every row. Only the index is read, so this is no substitute for harc verify.",
      .operands = {archive_operand()},
      .options = {json_option()},
      .groups = {reading_group()},
      .examples = {{"See what makes a backup large", "harc info photos.harc"}},
      .run = run_info,
  };
}

}  // namespace harc::cli
