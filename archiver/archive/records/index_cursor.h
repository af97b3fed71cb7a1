// Walks the leaves of an archive's index in order, holding one branch for each level.
#pragma once

#include "archiver/archive/archive_file.h"
#include "core/format/branch.h"

namespace harc {

// A damaged branch throws Error::Kind::damaged, after which the cursor is of no more use.
class IndexCursor {
 public:
  IndexCursor(const ArchiveFile& file, uint64_t root_offset, RecordDecoder& decoder)
      : file_(file), root_offset_(root_offset), decoder_(decoder) {}

  // Goes to the last leaf whose first key is not after `key`, or else to the first.
  void seek(const format::Key& key);
  std::optional<format::Child> next();

 private:
  struct Level {
    uint64_t offset = 0;
    format::Branch branch;
    size_t next_child = 0;
  };

  void enter(uint64_t offset);

  const ArchiveFile& file_;
  uint64_t root_offset_;
  RecordDecoder& decoder_;
  bool started_ = false;
  uint64_t last_segment_offset_ = 0;
  std::vector<Level> levels_;  // From the root down.
};

// The last child whose first key is not after `key`, or else the first.
size_t child_for(const std::vector<format::Child>& children, const format::Key& key);

}  // namespace harc
