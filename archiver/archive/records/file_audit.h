// Feeds an audit from a file that is being read through its index. It follows the chain of records
// in step with the reading of the data, so that a disk is passed over once.
#pragma once

#include "archiver/archive/archive_file.h"
#include "archiver/archive/records/audit.h"

namespace harc {

class FileAudit {
 public:
  FileAudit(const ArchiveFile& file, RecordDecoder& decoder, Report& report)
      : file_(file), decoder_(decoder), audit_(decoder, report) {}

  // Audits the records up to and including the one at `offset`.
  void advance_to(uint64_t offset);
  // Tells of the page that the index gave for the segment that was audited last.
  void compare(const Segment& segment, ByteView stored_page);
  // Audits the rest. Pages that are known to be lost are not reported again.
  void finish(uint64_t index_offset, bool lost_pages);

 private:
  const ArchiveFile& file_;
  RecordDecoder& decoder_;
  Audit audit_;
  Buffer stored_;
  bool chain_is_broken_ = false;
  PageDigest delivered_;
};

}  // namespace harc
