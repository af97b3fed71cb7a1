// Everything that a user sees of one call into the library: progress, the names that --verbose
// asks for, problems, and at the end the summary or the JSON result.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "archiver/cli/parse/arguments.h"
#include "archiver/cli/report/json.h"
#include "archiver/cli/report/problem_log.h"
#include "archiver/cli/terminal/console.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/run/report.h"
#include "archiver/run/stats.h"

namespace harc::cli {

class ProgressBar;

class Monitor {
 public:
  struct Settings {
    Role role = Role::reads;
    std::string_view verb;          // "Packing". Without one there is no progress bar.
    bool output_is_taken = false;   // Standard output carries data, so results go elsewhere.
    bool always_summarize = false;  // Otherwise only a terminal gets the summary.
    std::string prefix;             // Of each message.
  };

  // Obeys whichever the command has of --quiet, --verbose, --no-progress, --json, --strict,
  // --dry-run and --stats.
  Monitor(const Arguments& arguments, const Settings& settings);
  ~Monitor();

  Report& report() { return report_; }
  const ProblemLog& problems() const { return problems_; }
  bool shows_progress() const { return progress_ != nullptr; }
  bool wants_json() const { return json_; }
  double seconds() const { return stopwatch_.seconds(); }

  // Names each entry that the library reports, if this is a dry run or a verbose one.
  void name_entries();

  // Ends the progress bar, sums up the problems and gives advice. Call it before what follows.
  Status finish();

  // For --json: prints the result with the time, the status and the problems added.
  // Otherwise a terminal gets the summary line. Either way --stats is obeyed.
  void conclude(const std::string& summary, Json result, const Stats& stats = {});
  // The same once an archive is published, when it is too late to fail: if standard output cannot
  // be written, the run is incomplete.
  Status conclude_published(const std::string& summary, Json result, const Stats& stats = {});

 private:
  Stopwatch stopwatch_;
  bool json_;
  bool dry_run_;
  bool verbose_;
  bool overwrites_;
  bool summarizes_;
  bool stats_;
  Stream results_;
  Json dry_run_paths_ = Json::array();
  ProblemLog problems_;
  Report report_;
  std::unique_ptr<ProgressBar> progress_;
};

// "83,752 entries, 1.22 GiB"
std::string describe_amount(uint64_t entries, uint64_t bytes);

}  // namespace harc::cli
