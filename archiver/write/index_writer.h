// Builds an archive's index. Each page is put aside when its segment is written, and comes again as
// a leaf at the end. The B-tree over the leaves grows from the bottom, one open branch to a level.
#pragma once

#include "archiver/fs/spool.h"
#include "archiver/write/record_writer.h"
#include "core/format/branch.h"

namespace harc {

class IndexWriter {
 public:
  IndexWriter(RecordWriter& records, std::string scratch_folder)
      : records_(records), leaves_(std::move(scratch_folder)) {}

  void add(const format::Key& first_key, uint64_t segment_offset, ByteView stored_page);
  // Writes the leaves and the branches. Returns the root's offset, or 0 if there are no pages.
  uint64_t finish();

 private:
  struct Level {
    format::Branch branch;
    size_t key_bytes = 0;
  };

  void add_child(size_t level, format::Child child);
  format::Child put_branch(size_t level);

  RecordWriter& records_;
  Spool leaves_;
  std::vector<Level> levels_;
};

}  // namespace harc
