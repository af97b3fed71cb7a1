// A page of rows that has been read, and the cursors that give an archive's pages in order.
#pragma once

#include <memory>

#include "core/base/buffer.h"
#include "core/format/path.h"
#include "core/format/summary.h"

namespace harc {

// A stretch of an archive that is in memory, because a pipe cannot be read again.
struct HeldBytes {
  uint64_t offset = 0;  // Of the first byte, in the archive.
  Buffer bytes;
  size_t missing = 0;  // How many were lost somewhere in the stretch.
};

struct Segment {
  format::Page page;  // Its blocks have their final addresses.
  uint64_t offset = 0;
  uint64_t end_offset = 0;
  std::optional<HeldBytes> held;                 // Its blocks, if it came from a pipe.
  mutable std::shared_ptr<const Segment> names;  // Made by names_only(), once.
};

// For a row that outlives its segment's turn: the owners' names, without the rows and the blocks.
inline std::shared_ptr<const Segment> names_only(const Segment& segment) {
  if (segment.names) return segment.names;
  auto names = std::make_shared<Segment>();
  names->page.users = segment.page.users;
  names->page.groups = segment.page.groups;
  return segment.names = names;
}

// One row, which keeps alive what is needed to read its extents.
struct Row {
  std::shared_ptr<const format::Entry> entry;
  std::shared_ptr<const Segment> segment;
};

// For one thread at a time. Damage that can be got round goes to the cursor's report.
class SegmentCursor {
 public:
  virtual ~SegmentCursor() = default;

  // Null at the end.
  virtual std::shared_ptr<const Segment> next() = 0;
  // Makes the segment that would hold `key` the next one. A pipe does nothing.
  virtual void seek(const format::Key& key) = 0;

  // A pipe's totals and size are known only once next() has given null.
  virtual const format::Summary& summary() const = 0;
  virtual const format::Origin& origin() = 0;
  virtual uint64_t archive_bytes() const = 0;
  // Whether pages may have been lost in both copies, and with them the names of their entries.
  virtual bool lost_pages() const = 0;
};

}  // namespace harc
