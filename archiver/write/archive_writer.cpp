#include "archiver/write/archive_writer.h"

#include "core/format/page.h"

namespace harc {

using format::RecordType;

ArchiveWriter::ArchiveWriter(ByteSink& sink, std::string scratch_folder, format::Summary summary,
                             const format::Origin& origin)
    : summary_(std::move(summary)),
      origin_(format::encode_origin(origin)),
      start_(sink, summary_),
      records_(start_, summary_.identity),
      index_(records_, std::move(scratch_folder)) {
  for (format::Base& base : summary_.bases) base.pieces = 0;
  records_.put(RecordType::start, 0, start_.body().view());
  records_.put_parcel(RecordType::origin, 0, origin_);
  records_.flush();
  summary_.totals.emplace();
}

uint64_t ArchiveWriter::add_segment(const format::Page& page, ByteView stored_page, ByteView data) {
  const bool had_parts = summary_.has_parts;
  // Nothing is written that a reader would refuse. store_page() has checked each page by itself.
  const format::Entry* previous = last_row_ ? &*last_row_ : nullptr;
  for (const format::Entry& row : page.rows) {
    if (previous != nullptr) format::check_order(*previous, row);
    format::count_row(row, summary_);
    previous = &row;
  }
  last_row_ = page.rows.back();
  if (summary_.has_parts && !had_parts && !start_.name_parts())
    records_.put_parcel(RecordType::parts_follow, 0, Buffer(as_bytes(format::kPartsFeature)));

  const uint64_t offset = records_.put(RecordType::segment, stored_page.size(), stored_page, data);
  index_.add(format::key_of(page.rows[0]), offset, stored_page);
  ++segments_;
  summary_.totals->payload_bytes += data.size();
  return offset;
}

void ArchiveWriter::finish(bool unnamed_losses, const SizeChooser& padded_size) {
  start_.release();
  summary_.unnamed_losses = summary_.unnamed_losses || unnamed_losses;
  summary_.index_offset = records_.put_parcel(RecordType::index, segments_, origin_);
  summary_.root_offset = index_.finish();
  const Buffer stored_summary = records_.parcel_of(format::encode_summary(summary_));
  if (padded_size) {
    const uint64_t unpadded = size() + stored_summary.size() + 2 * format::kHeaderBytes;
    records_.put_padding(padded_size(summary_, unpadded + RecordWriter::kLeastPaddingBytes) -
                         unpadded);
  }
  const uint64_t summary_offset = records_.put(RecordType::summary, 0, stored_summary.view());
  records_.put(RecordType::end, summary_offset, {});
  records_.flush();
}

}  // namespace harc
