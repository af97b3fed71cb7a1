#include "archiver/cli/report/monitor.h"

#include <fmt/format.h>

#include <utility>

#include "archiver/cli/options/common.h"
#include "archiver/cli/terminal/progress_bar.h"
#include "archiver/cli/terminal/table.h"
#include "archiver/cli/terminal/wording.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

bool is_set(const Arguments& arguments, std::string_view name) {
  return arguments.declares(name) && arguments.has(name);
}

void print_to(Stream stream, std::string_view line) {
  if (stream == Stream::output) return print_line(line);
  tell(line);
}

std::string broken_to_fit(std::string_view line) {
  std::string lines = wrap(line, 0, columns_of(Stream::error));
  lines.pop_back();
  return lines;
}

double serial_share(const Stats& stats) {
  const double total = stats.serial_seconds() + stats.parallel_seconds;
  return total > 0 ? stats.serial_seconds() / total : 0;
}

Json stats_as_json(const Stats& stats) {
  Json json = Json::object();
  json.set("threads", stats.threads).set("plan_seconds", stats.plan_seconds);
  json.set("parallel_seconds", stats.parallel_seconds).set("commit_seconds", stats.commit_seconds);
  json.set("finish_seconds", stats.finish_seconds).set("serial_share", serial_share(stats));
  return json;
}

std::string stats_as_text(const Stats& stats, double wall_seconds) {
  const auto row = [](const char* stage, double seconds) {
    return Row{stage, fmt::format("{:.3f} s", seconds)};
  };
  return format_table({row("Plan (serial)", stats.plan_seconds),
                       row("Work (parallel)", stats.parallel_seconds),
                       row("Commit (serial)", stats.commit_seconds),
                       row("Finish (serial)", stats.finish_seconds), row("Elapsed", wall_seconds)},
                      "<>") +
         fmt::format("{:.1f}% of the CPU time was serial, with {}", 100 * serial_share(stats),
                     counted(stats.threads, "thread"));
}

}  // namespace

Monitor::Monitor(const Arguments& arguments, const Settings& settings)
    : json_(is_set(arguments, "json")),
      dry_run_(is_set(arguments, "dry-run")),
      verbose_(arguments.has("verbose")),
      overwrites_(is_set(arguments, "overwrite")),
      summarizes_(settings.always_summarize ? !arguments.has("quiet") : wants_summary(arguments)),
      stats_(is_set(arguments, "stats")),
      results_(settings.output_is_taken ? Stream::error : Stream::output),
      problems_({.role = settings.role,
                 .strict = is_set(arguments, "strict"),
                 .quiet = arguments.has("quiet"),
                 .verbose = verbose_,
                 .keep_all = json_,
                 .prefix = settings.prefix}) {
  report_.on_problem = [this](const Problem& problem) { problems_.add(problem); };
  if (!settings.verb.empty() && !arguments.has("quiet") && !dry_run_ &&
      !arguments.has("no-progress") && is_capable_terminal(Stream::error)) {
    progress_ = std::make_unique<ProgressBar>(settings.verb, report_);
  }
}

Monitor::~Monitor() = default;

void Monitor::name_entries() {
  // Nothing else may share standard output with a JSON result.
  const Stream names = json_ ? Stream::error : results_;
  if (dry_run_ && json_) {
    report_.on_entry = [this](std::string_view path) { dry_run_paths_.push(shown_path(path)); };
  } else if (dry_run_ || verbose_) {
    report_.on_entry = [names](std::string_view path) {
      print_to(names, escape(shown_path(path)));
    };
  }
  if (!verbose_) return;
  report_.on_excluded = [names](std::string_view path, std::string_view rule) {
    print_to(names, fmt::format("excluded {} by {}", quote(path), rule));
  };
}

Status Monitor::finish() {
  progress_.reset();
  problems_.print_sums();
  if (report_.count(ProblemKind::conflict) != 0 && !overwrites_)
    tell("--overwrite replaces files that differ.");
  if (report_.count(ProblemKind::missing_base) != 0) {
    tell("--base-dir DIR finds bases that are kept in another folder.");
  }
  if (report_.count(ProblemKind::damaged) != 0) suggest_salvage();
  return problems_.status();
}

void Monitor::conclude(const std::string& summary, Json result, const Stats& stats) {
  if (json_) {
    result.set("seconds", seconds()).set("status", static_cast<int>(problems_.status()));
    result.set("problems", problems_.as_json());
    if (dry_run_) result.set("paths", std::move(dry_run_paths_));
    if (stats_) result.set("stats", stats_as_json(stats));
    return print_to(results_, result.dump());
  }
  if (summarizes_) {
    flush_output();
    const Status status = problems_.status();
    const std::string ending =
        status == Status::done ? "" : styled(Stream::error, Style::red, ", with problems");
    const std::string line = fmt::format("{} in {}{}", summary, format_duration(seconds()), ending);
    tell(is_terminal(Stream::error) ? broken_to_fit(line) : line);
  }
  if (stats_) tell(stats_as_text(stats, seconds()));
}

Status Monitor::conclude_published(const std::string& summary, Json result, const Stats& stats) {
  try {
    conclude(summary, std::move(result), stats);
    flush_output();
    return Status::done;
  } catch (const Error& error) {
    if (dry_run_) throw;
    complain(fmt::format("the archive is written, but harc {}", error.what()));
  } catch (const OutputClosed&) {
    if (dry_run_) throw;
    complain("the archive is written, but standard output was closed");
  }
  return Status::incomplete;
}

std::string describe_amount(uint64_t entries, uint64_t bytes) {
  return fmt::format("{}, {}", counted(entries, "entry", "entries"), format_size(bytes));
}

}  // namespace harc::cli
