// Cuts rows into jobs of about one segment's work. A row of an increment can stand for a gigabyte
// in its bases, so rows are cut between their extents too.
#pragma once

#include <functional>

#include "archiver/archive/archive.h"
#include "archiver/archive/segment.h"
#include "archiver/run/width.h"

namespace harc {

struct Slice {
  Row row;
  std::span<const format::Extent> extents;
  uint64_t offset = 0;  // Of the first extent in the file.
  bool is_first = false;
  bool is_last = false;

  const format::Entry& entry() const { return *row.entry; }

  // Calls visit(offset, extent) for each.
  template <typename Visit>
  void for_each_extent(Visit visit) const {
    uint64_t at = offset;
    for (const format::Extent& extent : extents) {
      visit(at, extent);
      at += extent.length;
    }
  }

  uint64_t bytes() const {
    uint64_t total = 0;
    for (const format::Extent& extent : extents) total += extent.length;
    return total;
  }
};

inline Slice whole_row(const Row& row) {
  return {row, row.entry->extents, row.entry->start, row.entry->start == 0, !row.entry->continues};
}

// For a run that works through such jobs, and also uses the storage `other`.
Width width_for_reading(const Archive& archive, size_t threads, Storage other);

class Slicer {
 public:
  explicit Slicer(std::function<std::optional<Row>()> next_row) : next_row_(std::move(next_row)) {}

  // Replaces `job`. False at the end. A job holds at most one file that is not whole
  // in it, which bounds the descriptors in flight.
  bool fill(std::vector<Slice>& job);

 private:
  std::function<std::optional<Row>()> next_row_;
  std::optional<Slice> rest_;
};

}  // namespace harc
