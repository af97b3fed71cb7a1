#include "archiver/write/archive_writer.h"

#include "core/format/page.h"

namespace harc {

using format::RecordType;

ArchiveWriter::ArchiveWriter(ByteSink& sink, std::string scratch_folder, format::Summary summary,
                             const format::Origin& origin)
    : summary_(std::move(summary)),
      origin_(format::encode_origin(origin)),
      records_(sink, summary_.identity),
      index_(records_, std::move(scratch_folder)) {
  summary_.totals.reset();
  for (format::Base& base : summary_.bases) base.pieces = 0;
  records_.put_parcel(RecordType::start, 0, format::encode_summary(summary_));
  records_.put_parcel(RecordType::origin, 0, origin_);
  records_.flush();
  summary_.totals.emplace();
}

void ArchiveWriter::add_segment(const format::Page& page, ByteView stored_page, ByteView data) {
  // Nothing is written that a reader would refuse. store_page() has checked each page by itself.
  const format::Entry* previous = last_row_ ? &*last_row_ : nullptr;
  for (const format::Entry& row : page.rows) {
    if (previous != nullptr) format::check_order(*previous, row);
    format::count_row(row, summary_);
    previous = &row;
  }
  last_row_ = page.rows.back();

  const uint64_t offset = records_.put(RecordType::segment, stored_page.size(), stored_page, data);
  index_.add(format::key_of(page.rows[0]), offset, stored_page);
  ++segments_;
  summary_.totals->payload_bytes += data.size();
}

void ArchiveWriter::finish(bool unnamed_losses) {
  summary_.unnamed_losses = summary_.unnamed_losses || unnamed_losses;
  summary_.index_offset = records_.put_parcel(RecordType::index, segments_, origin_);
  summary_.root_offset = index_.finish();
  const uint64_t summary_offset =
      records_.put_parcel(RecordType::summary, 0, format::encode_summary(summary_));
  records_.put(RecordType::end, summary_offset, {});
  records_.flush();
}

}  // namespace harc
