// harc info: tells where an archive came from and where its space goes, from its index alone.
#include "archiver/cli/commands.h"
#include "archiver/cli/info/facts.h"
#include "archiver/cli/monitor.h"
#include "archiver/cli/shared_options.h"
#include "archiver/read/listing.h"

namespace harc::cli {
namespace {

Facts gather_facts(const ReadOptions& options, Report& report) {
  Facts facts{.archive = options.archive};
  Listing listing(options, {}, report);
  while (const std::optional<ListedEntry> listed = listing.next()) {
    const format::Entry& entry = listed->entry;
    if (entry.status != format::Status::ok) facts.troubled.push_back(entry);
    if (entry.is_present() && entry.has_content()) {
      facts.usage.add_file(entry.path, entry.size, listed->stored_bytes);
    }
  }
  facts.archive_bytes = listing.archive_bytes();
  facts.summary = listing.summary();
  facts.origin = listing.origin();
  facts.base_paths = listing.locate_bases();
  return facts;
}

Status run_info(const Arguments& arguments) {
  const ReadOptions options = read_options(arguments, arguments.value("ARCHIVE"));
  Monitor monitor(arguments, {.role = Role::describes});
  Report& report = monitor.report();
  // What the archive records is part of the result, and needs no warning besides.
  report.on_problem = [log = report.on_problem](const Problem& problem) {
    if (problem.kind == ProblemKind::notice || outcome_of(problem.kind) > Outcome::incomplete) {
      log(problem);
    }
  };
  const Facts facts = gather_facts(options, report);
  if (monitor.wants_json()) {
    print_line(facts_as_json(facts).dump());
  } else {
    print(facts_as_text(facts, arguments.has("verbose")));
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
      .options = {base_dir_option(), json_option()},
      .examples = {{"See what makes a backup large", "harc info photos.harc"}},
      .run = run_info,
  };
}

}  // namespace harc::cli
