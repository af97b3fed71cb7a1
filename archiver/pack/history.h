// What an earlier archive holds of each file, for --since and --reuse. That archive is base 1,
// and the bases that it needs follow, so a new extent points straight at the block, however long
// the chain is.
#pragma once

#include "archiver/pack/found.h"
#include "archiver/read/row_cursor.h"

namespace harc {

struct Previous {
  // Path, size, mtime, ctime and inode number are as they were, and every piece is at hand.
  bool unchanged = false;
  std::vector<format::Attribute> attributes;
  std::vector<format::Extent> extents;  // With the numbers of History::chain().
};

// For one thread at a time, but for chain() and find_piece().
class History {
 public:
  // Holds a shared lock on the archive, which keeps prune away from it and its bases. Refuses one
  // that is reproducible, or an increment's base that is not whole or lacks bases of its own.
  History(const PackOptions& options, Report& report);

  const format::Summary& summary() const { return archive_->summary(); }
  Bases& chain() const { return *chain_; }
  const ReadOptions& reading() const { return reading_; }

  // These two are told of the entries in the archive's order.
  void note_directory(const Found& directory);
  // What stood under the file's path. Under another path nothing proves that a file is the same,
  // so one that was renamed is read, and its pieces are found by find_piece().
  std::optional<Previous> previous_of(const Found& file);

  // A piece anywhere in the earlier archive that seems to be this one, by hash, length and gaps.
  std::optional<format::Extent> find_piece(const format::Extent& piece);

 private:
  struct IndexedPiece {
    uint64_t key = 0;
    uint64_t offset = 0;
    uint32_t base = 0;
    uint32_t stored_bytes = 0;
    uint32_t shared_bytes = 0;
    uint32_t offset_in_block = 0;
  };

  void open(const std::string& path, bool is_base, Report& report);
  void number_bases(bool is_base);
  std::optional<Row> row_at(const std::string& path);
  format::Extent renumbered(format::Extent extent) const;
  bool is_unchanged(const format::Entry& last_row, const Found& file);
  bool has_twin(const format::Entry& last_row, const Found& file);
  bool is_on_local_disk(const Found& file);
  void index_twins();
  void index_pieces();

  Report damage_;
  std::shared_ptr<const Archive> archive_;
  ReadOptions reading_;  // With every folder that a base may lie in.
  std::unique_ptr<Bases> chain_;
  std::vector<uint32_t> numbers_;  // In the chain, for each base number in the earlier archive.
  bool trusts_stamps_ = false;

  std::optional<RowCursor> by_path_;
  std::optional<Row> upcoming_;
  std::optional<RowCursor> by_lookup_;

  std::optional<std::string> changed_directory_;    // The topmost above the current entry.
  std::optional<std::vector<uint64_t>> twin_keys_;  // Sorted.
  std::map<dev_t, bool> local_devices_;

  std::mutex pieces_mutex_;
  std::optional<std::deque<IndexedPiece>> pieces_;  // Sorted by key.
};

}  // namespace harc
