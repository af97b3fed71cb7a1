#include "archiver/cli/report/problem_log.h"

#include <limits>

#include "archiver/cli/terminal/console.h"
#include "archiver/cli/terminal/wording.h"

namespace harc::cli {
namespace {

// How many entries are named before the rest are only counted.
uint64_t most_named(ProblemKind kind) {
  if (kind >= ProblemKind::owner && kind <= ProblemKind::not_synced) return 3;
  const bool comes_in_floods = kind == ProblemKind::changed || kind == ProblemKind::vanished ||
                               kind == ProblemKind::not_restored ||
                               kind == ProblemKind::missing_base;
  return comes_in_floods ? 20 : std::numeric_limits<uint64_t>::max();
}

}  // namespace

Status ProblemLog::status_of(ProblemKind kind) const {
  if (settings_.strict && (kind == ProblemKind::changed || kind == ProblemKind::vanished)) {
    return Status::incomplete;
  }
  switch (outcome_for(kind, settings_.role)) {
    case Outcome::incomplete:
      return Status::incomplete;
    case Outcome::damaged:
      return Status::damaged;
    case Outcome::failed:
      return Status::failed;
    case Outcome::done:
      break;
  }
  return Status::done;
}

void ProblemLog::say(ProblemKind kind, const std::string& message) const {
  if (status_of(kind) != Status::done) {
    complain(settings_.prefix + message);
  } else if (!settings_.quiet) {
    warn(settings_.prefix + message);
  }
}

void ProblemLog::add(const Problem& problem) {
  status_ = worse(status_, status_of(problem.kind));
  if (settings_.keep_all) kept_.push_back(problem);
  const uint64_t number =
      concerns_entry(problem) ? ++entries_[static_cast<size_t>(problem.kind)] : 0;
  if (number <= most_named(problem.kind) || settings_.verbose) {
    say(problem.kind, describe(problem, settings_.role));
  }
}

void ProblemLog::print_sums() const {
  for (size_t index = 0; index < kProblemKinds && !settings_.verbose; ++index) {
    const auto kind = static_cast<ProblemKind>(index);
    if (entries_[index] <= most_named(kind)) continue;
    const std::string subject = counted(entries_[index], "entry", "entries") + " in all";
    say(kind, describe(kind, settings_.role, subject) + "; --verbose names them");
  }
}

Json ProblemLog::paths_as_json(ProblemKind kind) const {
  Json paths = Json::array();
  for (const Problem& problem : kept_) {
    if (problem.kind == kind && concerns_entry(problem)) paths.push(shown_path(problem.path));
  }
  return paths;
}

Json ProblemLog::as_json() const {
  Json problems = Json::array();
  for (const Problem& problem : kept_) {
    Json json = Json::object();
    json.set("kind", kind_name(problem.kind));
    if (concerns_entry(problem)) json.set_name("path", shown_path(problem.path));
    json.set("detail", problem.detail);
    problems.push(std::move(json));
  }
  return problems;
}

}  // namespace harc::cli
