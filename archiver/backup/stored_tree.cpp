#include "archiver/backup/stored_tree.h"

#include <utility>

#include "archiver/run/problem_text.h"
#include "core/base/escape.h"

namespace harc {

StoredTree::Relay::Relay(const std::string& archive, Report& to) {
  const std::string place = "in " + (archive == "-" ? "standard input" : quote(archive)) + ", ";
  on_problem = [place, &to](const Problem& problem) {
    if (problem.kind == ProblemKind::changed || problem.kind == ProblemKind::vanished) return;
    const bool is_recorded = outcome_of(problem.kind) == Outcome::incomplete;
    to.problem(is_recorded ? ProblemKind::notice : problem.kind, "",
               place + describe(problem, Role::describes));
  };
}

StoredTree::StoredTree(const ReadOptions& options, Report& report)
    : relay_(options.archive, report), listing_(options, {}, relay_) {
  advance();
}

std::optional<ListedEntry> StoredTree::take(std::string_view path) {
  if (!upcoming_ || upcoming_->entry.path != path) return std::nullopt;
  // `path` may be the entry's own, and is not looked at again.
  std::optional<ListedEntry> taken = std::exchange(upcoming_, std::nullopt);
  advance();
  return taken;
}

void StoredTree::advance() {
  do {
    upcoming_ = listing_.next();
    if (!upcoming_) return;
  } while (!upcoming_->entry.is_present());

  format::Entry& entry = upcoming_->entry;
  if (entry.leads_group)
    leaders_.note(entry, {entry.size, upcoming_->content_hash, entry.attributes});
  if (const Shared* leader = follows_leader(entry) ? leaders_.of(entry) : nullptr) {
    entry.size = leader->size;
    entry.attributes = leader->attributes;
    upcoming_->content_hash = leader->content_hash;
  }
}

}  // namespace harc
