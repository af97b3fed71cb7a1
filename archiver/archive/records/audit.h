// Checks everything in an archive but the files' data: that the records follow one another without
// a gap, that each is intact, and that what is stored twice agrees. Damage goes to the report.
#pragma once

#include "archiver/archive/damage.h"
#include "archiver/archive/records/record_decoder.h"

namespace harc {

inline constexpr std::string_view kCopiesDisagree =
    "the index and the records beside the data disagree";

// An order-dependent digest of pages and the offsets of their segments.
struct PageDigest {
  uint64_t value = 0;

  void add(uint64_t segment_offset, ByteView stored_page) {
    value = format::checksum(stored_page, value + segment_offset);
  }
  bool operator==(const PageDigest&) const = default;
};

class Audit {
 public:
  Audit(const RecordDecoder& decoder, Report& report) : decoder_(decoder), report_(report) {}

  // Takes the records in order, each with its body less any file data. The caller has loaded it
  // into the decoder, or has met `damage` in trying.
  void add(const format::RecordHeader& header, uint64_t position, ByteView metadata,
           const std::optional<Damage>& damage);
  void note_damage(uint64_t position, std::string_view what);

  uint64_t next_position() const { return next_position_; }
  void skip_to(uint64_t position) { next_position_ = position; }
  bool is_clean() const { return clean_; }
  bool has_ended() const { return last_type_ == format::RecordType::end; }
  const PageDigest& pages() const { return in_segments_; }

 private:
  void check_sequence(const format::RecordHeader& header) const;
  void compare_copies(const format::RecordHeader& header, ByteView metadata);
  void check_summary(format::Summary summary) const;

  const RecordDecoder& decoder_;
  Report& report_;
  bool clean_ = true;
  uint64_t next_position_ = 0;
  uint64_t shift_ = 0;  // Position less offset, modulo 2^64.
  format::RecordType last_type_{};

  format::Summary start_;
  format::Hash128 origin_;
  PageDigest in_segments_;
  PageDigest in_leaves_;
  uint64_t segments_ = 0;
  uint64_t payload_bytes_ = 0;
  uint64_t index_offset_ = 0;
  uint64_t last_branch_offset_ = 0;
  uint64_t summary_offset_ = 0;
};

}  // namespace harc
