#include "archiver/archive/records/record_decoder.h"

#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc {

void RecordDecoder::load(const format::RecordHeader& header, ByteView metadata) {
  header_ = header;
  content_.clear();
  if (header.type != format::RecordType::end) blocks_.decode_parcel(metadata, content_);
}

std::shared_ptr<Segment> RecordDecoder::segment(bool for_salvage) const {
  auto segment = std::make_shared<Segment>();
  try {
    segment->page = format::decode_page(content_.view());
  } catch (const Error& error) {
    if (!for_salvage) throw;
    format::throw_damaged(error.what());
  }
  segment->offset = header_.segment_offset();
  const uint64_t data_offset = segment->offset + format::kHeaderBytes + header_.metadata_bytes();
  segment->end_offset = data_offset + format::segment_data_bytes(segment->page);
  // The format counts a page's own blocks from its data. From here on they count like any other.
  for (format::Entry& row : segment->page.rows) {
    for (format::Extent& extent : row.extents) {
      for (format::BlockRef& block : extent.blocks()) {
        if (block.base == 0) block.offset += data_offset;
      }
    }
  }
  return segment;
}

}  // namespace harc
