#include "archiver/archive/records/audit.h"

#include <fmt/format.h>

#include "core/format/wire.h"

namespace harc {

using format::RecordHeader;
using format::RecordType;
using format::throw_invalid;

void Audit::add(const RecordHeader& header, uint64_t position, ByteView metadata,
                const std::optional<Damage>& damage) {
  if (position != next_position_ || position - header.offset != shift_) {
    note_damage(std::min(position, next_position_),
                "a stretch of the archive is missing or unreadable");
  }
  next_position_ = position + format::kHeaderBytes + header.body_bytes;
  shift_ = position - header.offset;
  if (clean_) check_sequence(header);
  if (header.is_known()) last_type_ = header.type;
  if (damage)
    note_damage(position, "a copy of the names and metadata is damaged: " + damage->detail);
  // After damage, a disagreement is only to be expected.
  if (clean_) compare_copies(header, metadata);
}

void Audit::note_damage(uint64_t position, std::string_view what) {
  clean_ = false;
  report_.problem(ProblemKind::damaged, "", fmt::format("{} (at byte {})", what, position));
}

void Audit::check_sequence(const RecordHeader& header) const {
  const auto follows = [&](RecordType first, RecordType last) {
    return last_type_ >= first && last_type_ <= last;
  };
  bool fits = follows(RecordType::start, RecordType::branch);
  switch (header.type) {
    case RecordType::parts_follow:
      break;
    case RecordType::start:
      fits = last_type_ == RecordType{};
      break;
    case RecordType::origin:
      fits = last_type_ == RecordType::start;
      break;
    case RecordType::segment:
    case RecordType::index:
      fits = follows(RecordType::origin, RecordType::segment);
      break;
    case RecordType::leaf:
    case RecordType::branch:
    case RecordType::summary:
      fits = follows(RecordType::index, RecordType::branch);
      break;
    case RecordType::end:
      fits = last_type_ == RecordType::summary && header.body_bytes == 0;
      break;
    case RecordType::padding:
      break;
  }
  if (!fits) throw_invalid("its records are out of order");
}

void Audit::compare_copies(const RecordHeader& header, ByteView metadata) {
  bool agrees = true;
  switch (header.type) {
    case RecordType::parts_follow:
      start_.has_parts = true;
      break;
    case RecordType::start:
      start_ = decoder_.summary();
      break;
    case RecordType::origin:
      decoder_.origin();  // It throws if it is invalid.
      origin_ = format::hash128(metadata);
      break;
    case RecordType::segment:
      in_segments_.add(header.offset, metadata);
      ++segments_;
      payload_bytes_ += header.body_bytes - header.argument;
      break;
    case RecordType::index:
      agrees = format::hash128(metadata) == origin_ && header.argument == segments_;
      index_offset_ = header.offset;
      break;
    case RecordType::leaf:
      in_leaves_.add(header.argument, metadata);
      break;
    case RecordType::branch:
      decoder_.branch();
      last_branch_offset_ = header.offset;
      break;
    case RecordType::summary:
      agrees = in_leaves_ == in_segments_;
      check_summary(decoder_.summary());
      summary_offset_ = header.offset;
      break;
    case RecordType::end:
      agrees = header.argument == summary_offset_;
      break;
    case RecordType::padding:
      break;
  }
  if (!agrees || header.identity != start_.identity) {
    note_damage(header.offset, kCopiesDisagree);
  }
}

void Audit::check_summary(format::Summary summary) const {
  if (!summary.totals || summary.totals->payload_bytes != payload_bytes_ ||
      summary.index_offset != index_offset_ || summary.root_offset != last_branch_offset_) {
    throw_invalid("its summary does not describe its records");
  }
  summary.totals.reset();
  summary.unnamed_losses = start_.unnamed_losses;
  for (format::Base& base : summary.bases) base.pieces = 0;
  if (!std::ranges::equal(format::encode_summary(summary).view(),
                          format::encode_summary(start_).view())) {
    throw_invalid("its start and its summary disagree");
  }
}

}  // namespace harc
