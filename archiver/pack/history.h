// What an earlier archive holds of each file, for --since and --reuse. That archive is base 1,
// and the bases that it needs follow, so a new extent points straight at the block, however long
// the chain is.
#pragma once

#include "archiver/pack/found.h"
#include "archiver/read/row_cursor.h"

namespace harc {

struct Previous {
  // Size, mtime, ctime and inode are as they were, and every piece is at hand.
  bool unchanged = false;
  std::vector<format::Attribute> attributes;
  std::vector<format::Extent> extents;  // With the numbers of History::chain().
};

// For one thread at a time, but for chain().
class History {
 public:
  // Holds a shared lock on the archive, which keeps prune away from it and its bases. Refuses one
  // that is reproducible, or an increment's base that is not whole or lacks bases of its own.
  History(const PackOptions& options, Report& report);

  const format::Summary& summary() const { return archive_->summary(); }
  Bases& chain() const { return *chain_; }
  const ReadOptions& reading() const { return reading_; }

  // Paths must come in the archive's order. A file is found under its path, or by its inode if
  // it was renamed. Never by its hash alone, which another user could forge.
  std::optional<Previous> previous_of(const Found& file);

 private:
  void open(const std::string& path, bool is_base, Report& report);
  void number_bases(bool is_base);
  std::optional<Row> row_at(const std::string& path);
  std::optional<Row> row_by_inode(const io::Stat& status);
  void index_inodes();
  void add_row(const Row& row, const Found& file, Previous& previous);

  Report damage_;
  std::shared_ptr<const Archive> archive_;
  ReadOptions reading_;  // With every folder that a base may lie in.
  std::unique_ptr<Bases> chain_;
  std::vector<uint32_t> numbers_;  // In the chain, for each base number in the earlier archive.

  std::optional<RowCursor> by_path_;
  std::optional<Row> upcoming_;
  std::optional<RowCursor> by_lookup_;
  std::optional<std::vector<std::pair<uint64_t, uint32_t>>> inodes_;  // To segment numbers.
  std::vector<format::Key> segment_keys_;
};

}  // namespace harc
