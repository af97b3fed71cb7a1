#include "archiver/backup/stored_tree.h"

#include <utility>

#include "archiver/read/row_status.h"
#include "archiver/run/problem_text.h"
#include "core/base/escape.h"

namespace harc {

StoredTree::Relay::Relay(const std::string& archive, Report& to) {
  const std::string place = "in " + (archive == "-" ? "standard input" : quote(archive)) + ", ";
  on_problem = [place, &to](const Problem& problem) {
    if (problem.kind == ProblemKind::changed || problem.kind == ProblemKind::vanished) return;
    if (problem.kind == ProblemKind::mended) return to.problem(problem.kind, "", problem.detail);
    const bool is_recorded = outcome_of(problem.kind) == Outcome::incomplete;
    to.problem(is_recorded ? ProblemKind::notice : problem.kind, "",
               place + describe(problem, Role::describes));
  };
}

StoredTree::StoredTree(const ReadOptions& options, Report& report)
    : relay_(options.archive, report),
      cursor_(open_archive(options, relay_, Archive::Purpose::index), CheckLevel::quick, relay_),
      rows_(cursor_, {}, nullptr, relay_),
      upcoming_(rows_.next()) {}

std::optional<ListedEntry> StoredTree::take(const std::string& path) {
  if (!upcoming_ || upcoming_->entry->path != path) return std::nullopt;
  // `path` may be the row's own, and is not looked at again.
  std::optional<ListedEntry> taken;
  while (!taken) taken = pass_row();
  format::Entry& entry = taken->entry;
  report_status(entry, relay_);
  if (entry.leads_group) {
    leaders_.note(entry,
                  {entry.size, taken->content_hash, entry.attributes, std::exchange(extents_, {})});
  }
  if (!entry.is_present()) return std::nullopt;
  if (const Leader* leader = follows_leader(entry) ? leaders_.of(entry) : nullptr) {
    entry.size = leader->size;
    entry.attributes = leader->attributes;
    taken->content_hash = leader->content_hash;
  }
  return taken;
}

std::optional<ListedEntry> StoredTree::pass_row() {
  const Row row = std::exchange(upcoming_, rows_.next()).value();
  const std::vector<format::Extent>& extents = row.entry->extents;
  if (row.entry->leads_group) extents_.insert(extents_.end(), extents.begin(), extents.end());
  return joiner_.add(row);
}

bool StoredTree::may_have_size(uint64_t size) {
  const format::Entry& row = *upcoming_->entry;
  if (row.type != format::EntryType::file) return false;
  if (follows_leader(row)) {
    const Leader* leader = leaders_.of(row);
    return leader != nullptr && leader->size == size;
  }
  if (!row.continues) return row.size == size;
  if (!cursor_.is_seekable()) return row.size <= size;
  if (!lookup_) lookup_.emplace(cursor_.archive(), CheckLevel::quick, ignored_);
  const std::optional<Row> last = lookup_->find(row.path, format::kMaxFileBytes);
  return !last || last->entry->size == size;
}

FileRows StoredTree::content() {
  if (!follows_leader(*upcoming_->entry)) {
    // The last row is given, but stays for take().
    return [this, started = false]() mutable -> std::optional<Row> {
      if (!std::exchange(started, true)) return upcoming_;
      if (!upcoming_->entry->continues) return std::nullopt;
      pass_row();
      return upcoming_;
    };
  }
  const Leader& leader = *leaders_.of(*upcoming_->entry);
  auto whole = std::make_shared<format::Entry>();
  whole->size = leader.size;
  whole->extents = leader.extents;
  return [row = std::optional(Row{whole})]() mutable { return std::exchange(row, std::nullopt); };
}

}  // namespace harc
