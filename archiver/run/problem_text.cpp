#include "archiver/run/problem_text.h"

#include <fmt/format.h>

#include "core/base/escape.h"

namespace harc {
namespace {

struct Phrase {
  std::string_view name;
  std::string_view message;
  bool may_lack_path = false;
};

// In the order of ProblemKind.
constexpr std::array<Phrase, kProblemKinds> kPhrases{{
    {"notice", "{}", true},
    {"mended", "{}", true},
    {"changed", "{} changed while being packed"},
    {"vanished", "{} vanished while being packed"},
    {"unreadable", "cannot read {}"},
    {"lost", "{} is lost", true},
    {"conflict", "kept the existing {}"},
    {"not_restored", "cannot restore {}"},
    {"not_deleted", "cannot delete {}"},
    {"owner", "cannot restore the owner of {}"},
    {"mode", "cannot restore the mode of {}"},
    {"mtime", "cannot restore the time of {}"},
    {"attribute", "cannot restore the extended attributes of {}"},
    {"acl", "cannot restore the ACL of {}"},
    {"hard_link", "cannot restore the hard link of {}"},
    {"not_synced", "cannot sync {}", true},
    {"not_published", "cannot publish {}", true},
    {"damaged", "{} is damaged", true},
    {"missing_base", "a base is missing for {}", true},
    {"not_found", "{} is not in the archive"},
}};

const Phrase& phrase_of(ProblemKind kind) {
  return kPhrases[static_cast<size_t>(kind)];
}

}  // namespace

Outcome outcome_for(ProblemKind kind, Role role) {
  if (role == Role::verifies && kind == ProblemKind::mended) return Outcome::damaged;
  const Outcome outcome = outcome_of(kind);
  return role == Role::describes && outcome == Outcome::incomplete ? Outcome::done : outcome;
}

std::string_view kind_name(ProblemKind kind) {
  return phrase_of(kind).name;
}

std::string_view shown_path(std::string_view path) {
  return path.empty() ? "." : path;
}

bool concerns_entry(const Problem& problem) {
  return !problem.path.empty() || !phrase_of(problem.kind).may_lack_path;
}

std::string describe(ProblemKind kind, Role role, const std::string& subject) {
  if (kind == ProblemKind::unreadable && role != Role::packs) {
    return subject + " could not be read when it was packed";
  }
  return fmt::format(fmt::runtime(phrase_of(kind).message), subject);
}

std::string path_and_detail(const Problem& problem) {
  return (problem.path.empty() ? "" : quote(problem.path) + ": ") + problem.detail;
}

std::string describe(const Problem& problem, Role role) {
  if (!concerns_entry(problem)) return problem.detail;
  const std::string text = describe(problem.kind, role, quote(shown_path(problem.path)));
  return problem.detail.empty() ? text : text + ": " + problem.detail;
}

}  // namespace harc
