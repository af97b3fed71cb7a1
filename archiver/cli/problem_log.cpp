#include "archiver/cli/problem_log.h"

#include <fmt/core.h>

#include <limits>

#include "archiver/cli/console.h"
#include "archiver/cli/wording.h"
#include "core/base/escape.h"

namespace harc::cli {
namespace {

constexpr uint64_t kAll = std::numeric_limits<uint64_t>::max();
constexpr uint64_t kSome = 20;
constexpr uint64_t kFew = 3;

struct Phrase {
  std::string_view name;     // In JSON.
  std::string_view message;  // About one path, or about "12 entries".
  uint64_t most_named;
  bool may_lack_path = false;  // Otherwise the empty path is the top directory.
};

// In the order of ProblemKind.
constexpr std::array<Phrase, kProblemKinds> kPhrases{{
    {"notice", "{}", kAll, true},
    {"changed", "{} changed while being packed", kSome},
    {"vanished", "{} vanished while being packed", kSome},
    {"unreadable", "cannot read {}", kAll},
    {"lost", "{} is lost", kAll, true},
    {"conflict", "kept the existing {}", kAll},
    {"not_restored", "cannot restore {}", kSome},
    {"owner", "cannot restore the owner of {}", kFew},
    {"mode", "cannot restore the mode of {}", kFew},
    {"mtime", "cannot restore the time of {}", kFew},
    {"attribute", "cannot restore the extended attributes of {}", kFew},
    {"acl", "cannot restore the ACL of {}", kFew},
    {"hard_link", "cannot restore the hard link of {}", kFew},
    {"not_synced", "cannot sync {}", kFew, true},
    {"damaged", "{} is damaged", kAll, true},
    {"missing_base", "a base is missing for {}", kSome, true},
    {"not_found", "{} is not in the archive", kAll},
}};

const Phrase& phrase_of(ProblemKind kind) {
  return kPhrases[static_cast<size_t>(kind)];
}

bool concerns_entry(const Problem& problem) {
  return !problem.path.empty() || !phrase_of(problem.kind).may_lack_path;
}

std::string sentence(ProblemKind kind, Role role, const std::string& subject) {
  if (kind == ProblemKind::unreadable && role != Role::packs) {
    return subject + " could not be read when it was packed";
  }
  return fmt::format(fmt::runtime(phrase_of(kind).message), subject);
}

}  // namespace

std::string_view shown_path(std::string_view path) {
  return path.empty() ? "." : path;
}

Status ProblemLog::status_of(ProblemKind kind) const {
  if (settings_.strict && (kind == ProblemKind::changed || kind == ProblemKind::vanished)) {
    return Status::incomplete;
  }
  switch (outcome_of(kind)) {
    case Outcome::incomplete:
      return settings_.role == Role::describes ? Status::done : Status::incomplete;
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
  if (!concerns_entry(problem)) return say(problem.kind, problem.detail);
  const uint64_t number = ++entries_[static_cast<size_t>(problem.kind)];
  if (number > phrase_of(problem.kind).most_named && !settings_.verbose) return;
  const std::string text = sentence(problem.kind, settings_.role, quote(shown_path(problem.path)));
  say(problem.kind, problem.detail.empty() ? text : text + ": " + problem.detail);
}

void ProblemLog::print_sums() const {
  for (size_t index = 0; index < kProblemKinds && !settings_.verbose; ++index) {
    if (entries_[index] <= kPhrases[index].most_named) continue;
    const auto kind = static_cast<ProblemKind>(index);
    const std::string subject = counted(entries_[index], "entry", "entries") + " in all";
    say(kind, sentence(kind, settings_.role, subject) + "; --verbose names them");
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
    json.set("kind", phrase_of(problem.kind).name);
    if (concerns_entry(problem)) json.set_name("path", shown_path(problem.path));
    json.set("detail", problem.detail);
    problems.push(std::move(json));
  }
  return problems;
}

}  // namespace harc::cli
