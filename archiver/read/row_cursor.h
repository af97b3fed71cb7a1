// The rows of an archive in order, from a file or a pipe. Whatever the damage, each file's rows run
// from its start to a last row, and that row's status says so if content is missing.
#pragma once

#include "archiver/archive/archive.h"

namespace harc {

// Whether all that the row holds comes before the key.
bool ends_before(const format::Entry& row, const format::Key& key);

// For one thread at a time. Any number of cursors may share an archive that is a file.
class RowCursor {
 public:
  RowCursor(std::shared_ptr<const Archive> archive, CheckLevel level, Report& report);

  std::optional<Row> next();
  // Goes to the row that holds `key`, or the first after it. A pipe only goes forward.
  void seek(const format::Key& key);
  // The row of `path` that holds `offset`, or else its last, if it is stored. Moves the cursor.
  std::optional<Row> find(const std::string& path, uint64_t offset = 0);
  // Reads what is left of a pipe, so that a missing end is noticed and the writer can finish.
  void drain();

  const std::shared_ptr<const Archive>& archive() const { return archive_; }
  bool is_seekable() const { return archive_->is_seekable(); }
  // As in SegmentCursor.
  const format::Summary& summary() const { return segments_->summary(); }
  const format::Origin& origin() { return segments_->origin(); }
  uint64_t archive_bytes() const { return segments_->archive_bytes(); }
  bool lost_pages() const { return segments_->lost_pages(); }

 private:
  const format::Entry* peek();
  // A row to stand in for lost ones, if `upcoming` does not follow on from the last row.
  std::optional<Row> patch_before(const format::Entry* upcoming);
  Row hand_out(Row row);
  void check_totals();

  std::shared_ptr<const Archive> archive_;
  Report& report_;
  std::unique_ptr<SegmentCursor> segments_;

  std::shared_ptr<const Segment> segment_;
  size_t next_row_ = 0;
  std::optional<Row> last_;
  std::optional<format::Key> sought_;  // From a seek, until the next row is given.
  bool file_lost_content_ = false;
  std::optional<format::Summary> counted_;  // While every row so far has been seen, unharmed.
};

}  // namespace harc
