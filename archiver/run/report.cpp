#include "archiver/run/report.h"

#include <algorithm>

namespace harc {

Outcome outcome_of(ProblemKind kind) {
  if (kind >= ProblemKind::not_found) return Outcome::failed;
  if (kind >= ProblemKind::damaged) return Outcome::damaged;
  return kind >= ProblemKind::unreadable ? Outcome::incomplete : Outcome::done;
}

void Report::problem(ProblemKind kind, std::string_view path, std::string detail) {
  ++counts_[static_cast<size_t>(kind)];
  if (!on_problem) return;
  const std::lock_guard lock(mutex_);
  on_problem({kind, std::string(path), std::move(detail)});
}

void Report::entry(std::string_view path) {
  entries_done.fetch_add(1, std::memory_order_relaxed);
  if (!on_entry) return;
  const std::lock_guard lock(mutex_);
  on_entry(path);
}

void Report::excluded(std::string_view path, std::string_view rule) {
  if (!on_excluded) return;
  const std::lock_guard lock(mutex_);
  on_excluded(path, rule);
}

Outcome Report::outcome() const {
  Outcome worst = Outcome::done;
  for (size_t kind = 0; kind < kProblemKinds; ++kind) {
    if (counts_[kind] != 0) worst = std::max(worst, outcome_of(static_cast<ProblemKind>(kind)));
  }
  return worst;
}

}  // namespace harc
