#include "archiver/read/selected_rows.h"

#include "archiver/read/row_status.h"

namespace harc {

using format::Entry;
using format::PathOrder;

SelectedRows::SelectedRows(RowCursor& cursor, const Selection& selection,
                           ContentFinder* for_restoring, Report& report)
    : cursor_(cursor), report_(report), for_restoring_(for_restoring) {
  for (const std::string& given : selection.only) {
    if (given.empty()) throw Error(Error::Kind::usage, "an empty path selects nothing");
    only_.push_back({given, format::normalize(given)});
    std::string_view stop = only_.back().path;
    stops_.emplace_back(stop);
    while (for_restoring != nullptr && !stop.empty())
      stops_.emplace_back(stop = format::parent_of(stop));
  }
  std::ranges::sort(only_, PathOrder{}, &Selector::path);
  std::ranges::sort(stops_, PathOrder{});
  for (const std::string& pattern : selection.include) {
    include_.add(pattern, "--include");
    if (pattern.starts_with('!')) continue;
    includes_.push_back({pattern});
    includes_.back().pattern.add(pattern, "--include");
  }
  for (const std::string& pattern : selection.exclude) exclude_.add(pattern, "--exclude");
  if (!stops_.empty() && cursor_.is_seekable()) cursor_.seek({stops_[0]});
}

std::optional<Row> SelectedRows::next() {
  while (ready_.empty() && !finished_) advance();
  if (ready_.empty()) return std::nullopt;
  Row row = std::move(ready_.front());
  ready_.pop_front();
  return row;
}

void SelectedRows::advance() {
  std::optional<Row> row = cursor_.next();
  if (!row) return finish();
  const Entry& entry = *row->entry;
  while (!parents_.empty() && !format::is_below(entry.path, parents_.back().entry->path))
    parents_.pop_back();
  const bool named = only_.empty() || is_named(entry);
  if (named && takes(entry)) {
    std::ranges::move(parents_, std::back_inserter(ready_));
    parents_.clear();
    ready_.push_back(std::move(*row));
    return;
  }
  if (for_restoring_ != nullptr) pass_over(*row);
  if (named || !cursor_.is_seekable()) return;
  const auto stop = std::ranges::upper_bound(stops_, entry.path, PathOrder{});
  if (stop == stops_.end()) return finish();
  cursor_.seek({*stop});
}

void SelectedRows::pass_over(const Row& row) {
  for_restoring_->keep(row);
  if (row.entry->status != format::Status::ok) {
    for (Selector& selector : only_) {
      if (may_hide(*row.entry, selector.path))
        selector.unreadable_parent = std::make_shared<Entry>(*row.entry);
    }
  }
  if (!row.entry->is_directory() || !row.entry->is_present()) return;
  // Trouble with a directory that is only on the way is no trouble with what was asked for.
  auto parent = std::make_shared<Entry>(*row.entry);
  parent->status = format::Status::ok;
  parents_.push_back({std::move(parent), names_only(*row.segment)});
}

bool SelectedRows::is_named(const Entry& entry) {
  bool named = false;
  for (std::string_view above = entry.path;; above = format::parent_of(above)) {
    auto selector = std::ranges::lower_bound(only_, above, PathOrder{}, &Selector::path);
    for (; selector != only_.end() && selector->path == above; ++selector) {
      named = true;
      selector->met = selector->met || entry.status != format::Status::vanished;
      selector->is_whole = above == entry.path && !entry.is_directory();
    }
    if (above.empty()) return named;
  }
}

bool SelectedRows::takes(const Entry& entry) {
  if (include_.empty() && exclude_.empty()) return includes_.empty();
  const Match match = judge(entry);
  // What was left out of a directory might have matched.
  if (!match.included && !match.excluded && has_omissions(entry) &&
      std::ranges::any_of(includes_, [&](const Selector& selector) {
        return may_match_below(selector.given, entry.path);
      }))
    report_status(entry, report_);
  return match.included && !match.excluded;
}

SelectedRows::Match SelectedRows::judge(const Entry& entry) {
  const std::string_view path = entry.path;
  while (!matches_.empty() &&
         !format::is_below(path,
                           std::string_view(judged_path_).substr(0, matches_.back().path_bytes))) {
    matches_.pop_back();
  }
  judged_path_ = path;
  // Directories on the way are judged too, since they need not be stored.
  Match match = matches_.empty() ? Match{.included = includes_.empty()} : matches_.back();
  while (match.path_bytes < path.size()) {
    const std::string_view above = path.substr(0, path.find('/', match.path_bytes + 1));
    match = judge_name(above, entry, match);
    matches_.push_back(match);
  }
  return match;
}

SelectedRows::Match SelectedRows::judge_name(std::string_view path, const Entry& entry,
                                             Match inherited) {
  const bool is_directory = path.size() < entry.path.size() || entry.is_directory();
  Match match = inherited;
  match.path_bytes = path.size();
  if (const Rule* rule = include_.last_match(path, is_directory)) {
    match.included = !rule->negated;
    for (Selector& selector : includes_)
      selector.met = selector.met || (entry.status != format::Status::vanished &&
                                      selector.pattern.last_match(path, is_directory) != nullptr);
  }
  const Rule* rule = exclude_.last_match(path, is_directory);
  match.excluded = match.excluded || (rule != nullptr && !rule->negated);
  return match;
}

void SelectedRows::report_unmet(const Selector& selector, bool is_pattern) {
  if (selector.met) return;
  if (selector.unreadable_parent) return report_status(*selector.unreadable_parent, report_);
  if (for_restoring_ != nullptr && !is_pattern && cursor_.summary().unnamed_losses)
    return report_.problem(ProblemKind::lost, selector.given, std::string(kNotSalvaged));
  const bool lost_names = cursor_.lost_pages();
  report_.problem(lost_names ? ProblemKind::damaged : ProblemKind::not_found, selector.given,
                  is_pattern   ? "the pattern matches nothing"
                  : lost_names ? "it is not in what is left of the archive"
                               : "");
}

void SelectedRows::finish() {
  finished_ = true;
  for (const Selector& selector : only_) report_unmet(selector, false);
  for (const Selector& selector : includes_) report_unmet(selector, true);
  if (cursor_.summary().unnamed_losses &&
      (only_.empty() || !std::ranges::all_of(only_, &Selector::is_whole))) {
    report_.problem(
        ProblemKind::lost, "",
        "this archive was salvaged, and entries whose names did not survive may be missing");
  }
}

}  // namespace harc
