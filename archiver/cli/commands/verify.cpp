// harc verify: checks archives, one after another, and goes on after a bad one.
#include "archiver/read/verify.h"

#include <fmt/format.h>

#include "archiver/cli/commands.h"
#include "archiver/cli/options/common.h"
#include "archiver/cli/options/reading.h"
#include "archiver/cli/report/monitor.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

Status verify_one(const Arguments& arguments, const ReadOptions& options, bool among_several) {
  const std::string prefix = among_several ? escape(options.archive) + ": " : "";
  Monitor monitor(arguments, {.verb = "Verifying", .prefix = prefix});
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

Status report_failure(const Arguments& arguments, const std::string& archive, const Error& error) {
  const Status status = explain_error(error, "verify");
  if (arguments.has("json")) {
    Json json = Json::object();
    json.set_name("archive", archive);
    print_line(json.set("status", static_cast<int>(status)).set("error", error.what()).dump());
  }
  return status;
}

Status run_verify(const Arguments& arguments) {
  const std::vector<std::string> archives = arguments.values("ARCHIVE");
  Status status = Status::done;
  for (const std::string& archive : archives) {
    const ReadOptions options = read_options(arguments, archive);
    try {
      status = worse(status, verify_one(arguments, options, archives.size() > 1));
    } catch (const Error& error) {
      status = worse(status, report_failure(arguments, archive, error));
    }
  }
  return status;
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
