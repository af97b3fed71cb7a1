// The tree that a restore of an archive would give, with one row of look-ahead for merging. Every
// name of a hard-linked file carries the file's hash and attributes.
#pragma once

#include "archiver/read/listing.h"
#include "archiver/read/selected_rows.h"

namespace harc {

class StoredTree {
 public:
  // Problems name the archive. What it records as left out is a notice.
  StoredTree(const ReadOptions& options, Report& report);

  const Archive& archive() const { return *cursor_.archive(); }
  const format::Origin& origin() { return cursor_.origin(); }

  // Null at the end. The entry may turn out to be only a record of what is missing.
  const std::string* next_path() const { return upcoming_ ? &upcoming_->entry->path : nullptr; }
  // The next entry, if it has this path and is present.
  std::optional<ListedEntry> take(const std::string& path);

  // The rest concerns the next entry, which must exist, and comes before its take().

  // Whether it is a file that may have this size. A pipe tells a large file's only at its end.
  bool may_have_size(uint64_t size);
  // Its leader, if it has one.
  const std::string& leader() const { return upcoming_->entry->leader; }
  // The rows that hold a file's content, if may_have_size() has said yes. A leader's come without a
  // segment.
  FileRows content();

 private:
  struct Leader {
    uint64_t size = 0;
    std::optional<format::Hash128> content_hash;
    std::vector<format::Attribute> attributes;
    std::vector<format::Extent> extents;
  };

  class Relay : public Report {
   public:
    Relay(const std::string& archive, Report& to);
  };

  // Returns the entry, if the row that is passed was its last.
  std::optional<ListedEntry> pass_row();

  Relay relay_;
  RowCursor cursor_;
  SelectedRows rows_;
  Report ignored_;  // What `lookup_` meets, `cursor_` meets too.
  std::optional<RowCursor> lookup_;
  std::optional<Row> upcoming_;
  RowJoiner joiner_;
  std::vector<format::Extent> extents_;  // Of the leader that is being passed.
  LeaderFacts<Leader> leaders_;
};

}  // namespace harc
