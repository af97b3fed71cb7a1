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
  if (entry.type != format::EntryType::file) return;
  if (entry.leads_group) {
    leaders_[entry.path] = {entry.size, upcoming_->content_hash, entry.attributes};
  } else if (const auto leader = leaders_.find(entry.leader); leader != leaders_.end()) {
    entry.size = leader->second.size;
    entry.attributes = leader->second.attributes;
    upcoming_->content_hash = leader->second.content_hash;
  }
}

}  // namespace harc
