// The one way from a record's stored metadata to what it says, for the cursors, the audit and the
// search after damage.
#pragma once

#include "archiver/archive/segment.h"
#include "core/format/block.h"
#include "core/format/branch.h"
#include "core/format/record.h"

namespace harc {

// For one thread at a time. Decoding takes two steps, since checking a record is much cheaper than
// parsing it, and often enough.
class RecordDecoder {
 public:
  // Checks and unpacks the metadata. Throws Error::Kind::damaged.
  void load(const format::RecordHeader& header, ByteView metadata);

  // These are about the record that was loaded last, and throw Error::Kind::invalid.
  const format::RecordHeader& header() const { return header_; }
  format::Summary summary() const { return format::decode_summary(content_.view()); }
  format::Origin origin() const { return format::decode_origin(content_.view()); }
  format::Branch branch() const { return format::decode_branch(content_.view()); }
  // From either copy of its page. To a salvage, an invalid page is just a damaged one.
  std::shared_ptr<Segment> segment(bool for_salvage = false) const;

 private:
  format::BlockDecoder blocks_{default_kernel()};
  format::RecordHeader header_;
  Buffer content_;
};

}  // namespace harc
