// harc verify: checks archives, one after another, and goes on after a bad one.
#include <fmt/format.h>

#include "archiver/cli/commands.h"
#include "archiver/cli/each_archive.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/report/monitor.h"
#include "archiver/read/verify.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

Status verify_one(const Arguments& arguments, const ReadOptions& options,
                  const std::string& prefix) {
  Monitor monitor(arguments, {.role = Role::verifies, .verb = "Verifying", .prefix = prefix});
  const VerifyResult result = verify(options, monitor.report());
  const Status status = monitor.finish();
  Json json = Json::object();
  json.set_name("archive", options.archive);
  json.set("entries", result.entries).set("bytes", result.bytes);
  json.set("damaged", monitor.problems().paths_as_json(ProblemKind::damaged));
  monitor.conclude(fmt::format("{}{} {}", prefix, status == Status::done ? "Verified" : "Checked",
                               describe_amount(result.entries, result.bytes)),
                   std::move(json), result.stats);
  return status;
}

Status run_verify(const Arguments& arguments) {
  return for_each_archive(arguments, "verify", std::bind_front(verify_one, std::cref(arguments)));
}

}  // namespace

Command verify_command() {
  return {
      .name = "verify",
      .summary = "Check that archives can be restored",
      .description =
          "Decodes and checks every byte of each archive, and all that an increment needs from "
          "its bases. Names each file that could not be restored.",
      .operands = {{"ARCHIVE", "An archive, or - for standard input", Operand::Count::one_or_more}},
      .options = {stats_option(), {"json", 0, "", "Print one JSON object for each archive"}},
      .groups = {reading_group()},
      .examples = {{"Check every archive in a folder", "harc verify ./*.harc"}},
      .run = run_verify,
  };
}

}  // namespace harc::cli
