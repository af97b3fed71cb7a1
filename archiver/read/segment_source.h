// Where a reader gets pages and stored blocks from: a file, through its index, or a pipe.
#pragma once

#include <memory>

#include "archiver/run/report.h"
#include "core/base/buffer.h"
#include "core/format/path.h"
#include "core/format/summary.h"

namespace harc {

struct Segment {
  format::Page page;
  uint64_t offset = 0;
  uint64_t data_offset = 0;                      // In the archive; for a pipe, in `body`.
  Buffer body;                                   // Only from a pipe.
  size_t missing_bytes = 0;                      // What `body` lacks of its declared size.
  mutable std::shared_ptr<const Segment> names;  // Made by names_only(), once.
};

// For a row that outlives its segment's turn: the owners' names, without the rows and the body.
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

// Damage that can be got round goes to the report. Only fetch() is thread-safe.
class SegmentSource {
 public:
  virtual ~SegmentSource() = default;

  // Null at the end.
  virtual std::shared_ptr<const Segment> next() = 0;
  // Makes the segment that would hold `key` the next one. A pipe does nothing.
  virtual void seek(const format::Key& key) = 0;
  virtual bool is_seekable() const = 0;

  // The stored bytes of an extent's block in this archive, in the segment or in `room`.
  virtual ByteView fetch(const Segment& segment, const format::Extent& extent,
                         Buffer& room) const = 0;

  virtual const format::Summary& summary() const = 0;
  virtual const format::Origin& origin() = 0;
  virtual uint64_t archive_bytes() const = 0;
  // Whether pages may have been lost in both copies, and with them the names of their entries.
  virtual bool lost_pages() const = 0;
};

}  // namespace harc
