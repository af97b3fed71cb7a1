// What an earlier archive holds of each file, for --since and --reuse. That archive is base 1,
// and the bases that it needs follow, so a new extent points straight at the block, however long
// the chain is.
#pragma once

#include "archiver/pack/earlier/old_pieces.h"
#include "archiver/pack/earlier/predecessors.h"
#include "archiver/pack/earlier/stamp_judge.h"
#include "archiver/pack/pack.h"
#include "archiver/pack/task.h"
#include "archiver/read/row_cursor.h"
#include "archiver/scan/walked_entry.h"

namespace harc {

// add_previous() is for one thread at a time, and the rest for any.
class EarlierArchive {
 public:
  // Holds a shared lock on the archive, which keeps prune away from it and its bases. Refuses one
  // that is reproducible, or an increment's base that is not whole or lacks bases of its own.
  EarlierArchive(const PackOptions& options, const format::Hash128& series, Report& report);

  const format::Summary& summary() const { return archive_->summary(); }
  // Null unless a catalog stands in for the archive.

  const Catalog* catalog() const { return archive_->catalog(); }
  // With a catalog, only if the options name folders for bases. They must then be there, whole.
  bool has_base_at_hand() const { return has_base_at_hand_; }
  bool can_read_bases() const;
  OldPieceCache& cache() { return cache_; }
  Bases& chain() const { return *chain_; }
  const ReadOptions& reading() const { return reading_; }

  // Is given each task in order, and adds what stood under a file's path. Under another path
  // nothing proves that a file is the same, so one that was renamed is read, and its pieces are
  // found by find_piece().
  void add_previous(Task& task);

  // A piece anywhere in the earlier archive that seems to be this one, by hash, length and gaps.
  std::optional<format::Extent> find_piece(const format::Extent& piece);

  // The paths of other files that the task's may have been made from, and what they hold.
  std::deque<std::string> guess_predecessors(const Task& task);
  std::vector<format::Extent> extents_at(const std::string& path);

 private:
  struct IndexedPiece {
    uint64_t key = 0;
    uint64_t offset = 0;
    uint32_t base = 0;
    uint32_t stored_bytes = 0;
    uint32_t shared_bytes = 0;
    uint32_t offset_in_block = 0;
    format::DigestsRef digests;
    const format::Parts* parts = nullptr;
  };

  void open(const std::string& path, bool is_base, Report& report);
  void number_bases(bool is_base);
  void check_not_salvaged(uint32_t number) const;
  std::optional<Row> row_at(const std::string& path);
  format::Extent renumbered(format::Extent extent) const;
  std::optional<Previous> previous_of(const WalkedEntry& file);
  std::vector<format::Extent> extents_from(std::optional<Row>& row, RowCursor& cursor) const;
  void index_pieces();

  Report damage_;
  std::shared_ptr<const Archive> archive_;
  ReadOptions reading_;  // With every folder that a base may lie in.
  bool has_base_at_hand_ = true;
  std::unique_ptr<Bases> chain_;
  std::vector<uint32_t> numbers_;    // In the chain, for each base number in the earlier archive.
  std::optional<StampJudge> judge_;  // Unless every file is to be read.

  std::optional<RowCursor> by_path_;
  std::optional<Row> upcoming_;
  std::optional<RowCursor> by_lookup_;

  std::mutex pieces_mutex_;
  std::optional<std::deque<IndexedPiece>> pieces_;  // Sorted by key.
  std::deque<format::Parts> parts_;

  std::mutex guesses_mutex_;
  std::optional<Predecessors> predecessors_;
  std::optional<RowCursor> by_guess_;
  OldPieceCache cache_{2 * kMaxBlockBytes};
};

}  // namespace harc
