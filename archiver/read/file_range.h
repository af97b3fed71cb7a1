// A file's bytes from any offset, a stretch at a time. One thread takes the stretches in order, and
// any thread may read them.
#pragma once

#include "archiver/archive/piece_reader.h"
#include "archiver/read/hard_links.h"

namespace harc {

// The part of one extent that lies in the range.
struct Stretch {
  Row row;  // Keeps the extent alive.
  const format::Extent* extent = nullptr;
  uint64_t skip = 0;  // From the start of the extent.
  uint64_t count = 0;

  // Only if the extent is data. A hole is `count` zeros, and lost content is not to be had.
  ByteView read(PieceReader& pieces) const {
    return pieces.read(*extent, row.segment.get()).subspan(skip, count);
  }
};

class FileRange {
 public:
  // `rows` must start at or before `offset`. The range may reach past the end of the file.
  FileRange(FileRows rows, uint64_t offset, uint64_t length);

  std::optional<Stretch> next();
  // The row that was reached last. Only a file's last row has its size and status.
  const format::Entry& row() const { return *row_.entry; }

 private:
  FileRows rows_;
  Row row_;
  uint64_t from_;
  uint64_t until_;
  size_t next_extent_ = 0;
  uint64_t position_;  // Of that extent.
};

}  // namespace harc
