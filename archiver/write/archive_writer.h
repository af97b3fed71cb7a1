// Writes an archive's records from front to back. Pages arrive encoded, and are put aside to be
// written a second time as the leaves of the index.
#pragma once

#include "archiver/fs/spool.h"
#include "core/format/block.h"
#include "core/format/branch.h"
#include "core/format/record.h"
#include "core/format/summary.h"

namespace harc {

class Output;

// Encodes pages as records hold them. One for each thread.
class PageSealer {
 public:
  // False if the page is past a limit.
  bool seal(const format::Page& page, format::BlockEncoder& encoder, Buffer& stored);

 private:
  Buffer original_;
};

class ArchiveWriter {
 public:
  // Writes the start of the archive.
  ArchiveWriter(Output& output, format::Summary summary, const format::Origin& origin);

  void add_segment(const format::Page& page, ByteView stored_page, ByteView data);
  // Writes the index and the end record.
  void finish(bool unnamed_losses = false);

  const format::Totals& totals() const { return *summary_.totals; }
  uint64_t size() const { return offset_; }

 private:
  struct Level {
    format::Branch branch;
    size_t key_bytes = 0;
  };

  void put_header(format::RecordType type, uint64_t argument, size_t body_bytes);
  // These return the offset of the record.
  uint64_t put_record(format::RecordType type, uint64_t argument, ByteView body);
  uint64_t put_parcel(format::RecordType type, uint64_t argument, const Buffer& original);
  void flush();

  void put_leaves();
  void add_child(size_t level, format::Child child);
  format::Child put_branch(size_t level);

  Output& output_;
  format::Summary summary_;
  Buffer origin_;
  format::BlockEncoder encoder_{default_kernel()};
  Buffer pending_;  // Small records, gathered into one write.
  uint64_t offset_ = 0;
  uint64_t segments_ = 0;
  std::optional<format::Entry> last_row_;
  Spool leaves_;
  std::vector<Level> levels_;
};

}  // namespace harc
