#include "archiver/read/selected_rows.h"

namespace harc {

using format::Entry;
using format::PathOrder;

SelectedRows::SelectedRows(Reader& reader, const Selection& selection, bool for_restoring,
                           Report& report)
    : reader_(reader), report_(report), for_restoring_(for_restoring) {
  for (const std::string& given : selection.only) {
    if (given.empty()) throw Error(Error::Kind::usage, "an empty path selects nothing");
    only_.push_back({given, format::normalize(given)});
    std::string_view stop = only_.back().path;
    stops_.emplace_back(stop);
    while (for_restoring && !stop.empty()) stops_.emplace_back(stop = format::parent_of(stop));
  }
  std::ranges::sort(only_, PathOrder{}, &Wish::path);
  std::ranges::sort(stops_, PathOrder{});
  for (const std::string& pattern : selection.include) {
    include_.add(pattern, "--include");
    if (pattern.starts_with('!')) continue;
    includes_.push_back({pattern});
    includes_.back().pattern.add(pattern, "--include");
  }
  for (const std::string& pattern : selection.exclude) exclude_.add(pattern, "--exclude");
  if (!stops_.empty() && reader_.source().is_seekable()) reader_.seek({stops_[0]});
}

std::optional<Row> SelectedRows::next() {
  while (ready_.empty() && !finished_) advance();
  if (ready_.empty()) return std::nullopt;
  Row row = std::move(ready_.front());
  ready_.pop_front();
  return row;
}

void SelectedRows::advance() {
  std::optional<Row> row = reader_.next();
  if (!row) return finish();
  const Entry& entry = *row->entry;
  while (!parents_.empty() && !format::is_below(entry.path, parents_.back().entry->path))
    parents_.pop_back();
  const bool wished = only_.empty() || is_wished(entry);
  if (wished && takes(entry)) {
    std::ranges::move(parents_, std::back_inserter(ready_));
    parents_.clear();
    ready_.push_back(std::move(*row));
    return;
  }
  if (for_restoring_) pass_over(*row);
  if (wished || !reader_.source().is_seekable()) return;
  const auto stop = std::ranges::upper_bound(stops_, entry.path, PathOrder{});
  if (stop == stops_.end()) return finish();
  reader_.seek({*stop});
}

void SelectedRows::pass_over(const Row& row) {
  reader_.keep_leader(row);
  if (row.entry->status != format::Status::ok) {
    for (Wish& wish : only_) {
      if (may_conceal(*row.entry, wish.path)) wish.concealer = std::make_shared<Entry>(*row.entry);
    }
  }
  if (!row.entry->is_directory() || !row.entry->is_present()) return;
  // Trouble with a directory that is only on the way is no trouble with what was asked for.
  auto parent = std::make_shared<Entry>(*row.entry);
  parent->status = format::Status::ok;
  parents_.push_back({std::move(parent), names_only(*row.segment)});
}

bool SelectedRows::is_wished(const Entry& entry) {
  bool wished = false;
  for (std::string_view above = entry.path;; above = format::parent_of(above)) {
    auto wish = std::ranges::lower_bound(only_, above, PathOrder{}, &Wish::path);
    for (; wish != only_.end() && wish->path == above; ++wish) {
      wished = true;
      wish->met = wish->met || entry.status != format::Status::vanished;
      wish->is_whole = above == entry.path && !entry.is_directory();
    }
    if (above.empty()) return wished;
  }
}

bool SelectedRows::takes(const Entry& entry) {
  if (include_.empty() && exclude_.empty()) return includes_.empty();
  const Verdict verdict = judge(entry);
  // What was left out of a directory might have matched.
  if (!verdict.included && !verdict.excluded && has_omissions(entry) &&
      std::ranges::any_of(
          includes_, [&](const Wish& wish) { return may_match_below(wish.given, entry.path); }))
    report_status(entry, report_);
  return verdict.included && !verdict.excluded;
}

SelectedRows::Verdict SelectedRows::judge(const Entry& entry) {
  const std::string_view path = entry.path;
  while (!verdicts_.empty() &&
         !format::is_below(path,
                           std::string_view(judged_path_).substr(0, verdicts_.back().path_bytes))) {
    verdicts_.pop_back();
  }
  judged_path_ = path;
  // Directories on the way are judged too, since they need not be stored.
  Verdict verdict = verdicts_.empty() ? Verdict{.included = includes_.empty()} : verdicts_.back();
  while (verdict.path_bytes < path.size()) {
    const std::string_view above = path.substr(0, path.find('/', verdict.path_bytes + 1));
    verdict = judge_name(above, entry, verdict);
    verdicts_.push_back(verdict);
  }
  return verdict;
}

SelectedRows::Verdict SelectedRows::judge_name(std::string_view path, const Entry& entry,
                                               Verdict inherited) {
  const bool is_directory = path.size() < entry.path.size() || entry.is_directory();
  Verdict verdict = inherited;
  verdict.path_bytes = path.size();
  if (const Rule* rule = include_.last_match(path, is_directory)) {
    verdict.included = !rule->negated;
    for (Wish& wish : includes_)
      wish.met = wish.met || (entry.status != format::Status::vanished &&
                              wish.pattern.last_match(path, is_directory) != nullptr);
  }
  const Rule* rule = exclude_.last_match(path, is_directory);
  verdict.excluded = verdict.excluded || (rule != nullptr && !rule->negated);
  return verdict;
}

void SelectedRows::report_unmet(const Wish& wish, bool is_pattern) {
  if (wish.met) return;
  if (wish.concealer) return report_status(*wish.concealer, report_);
  if (for_restoring_ && !is_pattern && reader_.summary().unnamed_losses)
    return report_.problem(ProblemKind::lost, wish.given, std::string(kNotSalvaged));
  const bool lost_names = reader_.source().lost_pages();
  report_.problem(lost_names ? ProblemKind::damaged : ProblemKind::not_found, wish.given,
                  is_pattern   ? "the pattern matches nothing"
                  : lost_names ? "it is not in what is left of the archive"
                               : "");
}

void SelectedRows::finish() {
  finished_ = true;
  for (const Wish& wish : only_) report_unmet(wish, false);
  for (const Wish& wish : includes_) report_unmet(wish, true);
  if (reader_.summary().unnamed_losses &&
      (only_.empty() || !std::ranges::all_of(only_, &Wish::is_whole))) {
    report_.problem(
        ProblemKind::lost, "",
        "this archive was salvaged, and entries whose names did not survive may be missing");
  }
}

}  // namespace harc
