// The rows that a selection takes. Literal paths are sought through the index, so the cost does
// not depend on the size of the archive.
#pragma once

#include <deque>

#include "archiver/read/hard_links.h"
#include "archiver/select/pattern_set.h"

namespace harc {

class SelectedRows {
 public:
  // With `for_restoring`, the directories above what is taken come too, and hard-link leaders
  // that are passed over in a pipe are kept in it.
  SelectedRows(RowCursor& cursor, const Selection& selection, ContentFinder* for_restoring,
               Report& report);

  // At the end, reports what matched nothing and what the archive says is missing.
  std::optional<Row> next();

 private:
  // One --only or --include, and what it has met so far.
  struct Selector {
    std::string given;
    std::string path;    // Of an --only.
    PatternSet pattern;  // Of an --include.
    bool met = false;
    bool is_whole = false;  // It names an entry that can have nothing below it.
    std::shared_ptr<const format::Entry>
        unreadable_parent;  // A directory above it that was not all read.
  };

  // What the patterns say of a path, which everything below it inherits.
  struct Match {
    size_t path_bytes = 0;
    bool included = false;
    bool excluded = false;
  };

  void advance();
  bool takes(const format::Entry& entry);
  bool is_named(const format::Entry& entry);
  Match judge(const format::Entry& entry);
  Match judge_name(std::string_view path, const format::Entry& entry, Match inherited);
  void pass_over(const Row& row);
  void report_unmet(const Selector& selector, bool is_pattern);
  void finish();

  RowCursor& cursor_;
  Report& report_;
  ContentFinder* for_restoring_;
  bool finished_ = false;
  std::vector<Selector> only_;  // Sorted.
  std::vector<Selector> includes_;
  PatternSet include_;
  PatternSet exclude_;
  std::vector<std::string> stops_;  // Sorted: the literal paths, and the directories above them.
  std::string judged_path_;
  std::vector<Match> matches_;  // For each name of `judged_path_`.
  std::vector<Row> parents_;    // Passed over, until something below them is taken.
  std::deque<Row> ready_;
};

}  // namespace harc
