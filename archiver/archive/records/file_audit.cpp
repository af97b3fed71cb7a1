#include "archiver/archive/records/file_audit.h"

namespace harc {

void FileAudit::advance_to(uint64_t offset) {
  // After a damaged header, the chain can only be picked up where the index says.
  if (std::exchange(chain_is_broken_, false)) audit_.skip_to(offset);
  while (!chain_is_broken_ && audit_.next_position() <= offset) {
    const uint64_t position = audit_.next_position();
    const auto damage = damage_in([&] {
      const format::RecordHeader header = file_.header_at(position);
      const auto in_body = damage_in([&] { file_.load(header, position, decoder_, stored_); });
      audit_.add(header, position, stored_.view(), in_body);
    });
    if (!damage) continue;
    audit_.note_damage(position, damage->detail);
    audit_.skip_to(offset);
    chain_is_broken_ = position == offset;
  }
}

void FileAudit::compare(const Segment& segment, ByteView stored_page) {
  delivered_.add(segment.offset, stored_page);
  if (audit_.is_clean() && audit_.next_position() != segment.end_offset)
    audit_.note_damage(segment.offset, kCopiesDisagree);
}

void FileAudit::finish(uint64_t index_offset, bool lost_pages) {
  advance_to(index_offset);
  advance_to(file_.size() - format::kHeaderBytes);
  if (audit_.is_clean() && !lost_pages && (!audit_.has_ended() || audit_.pages() != delivered_))
    audit_.note_damage(index_offset, kCopiesDisagree);
}

}  // namespace harc
