#include "core/format/catalog.h"

#include <stdexcept>

#include "core/format/block.h"
#include "core/format/page.h"
#include "core/format/wire.h"

namespace harc::format {

void FrameChain::append(FrameType type, ByteView body, Buffer& out) {
  if (body.size() > kMaxBodyBytes) throw std::logic_error("a frame is too large");
  const size_t start = out.size();
  out.push_back(static_cast<uint8_t>(type));
  store_le(out.extend(sizeof(uint32_t)), static_cast<uint32_t>(body.size()));
  out.append(body);
  checksum_ = checksum(out.view().subspan(start), checksum_);
  store_le(out.extend(kFrameChecksumBytes), checksum_);
}

bool FrameChain::accept(ByteView frame) {
  checksum_ = checksum(frame.first(frame.size() - kFrameChecksumBytes), checksum_);
  return checksum_ == load_le<uint64_t>(frame.last(kFrameChecksumBytes).data());
}

std::optional<size_t> frame_bytes(ByteView head) {
  const size_t body_bytes = load_le<uint32_t>(head.data() + 1);
  if (body_bytes > kMaxBodyBytes) return std::nullopt;
  return kFrameHeadBytes + body_bytes + kFrameChecksumBytes;
}

Buffer encode_catalog_summary(const CatalogSummary& summary) {
  Buffer body;
  WireWriter out(body);
  out.number(summary.archive_bytes);
  out.string(summary.archive_name);
  out.number(summary.is_encrypted ? 1 : 0);
  body.append(encode_summary(summary.summary).view());
  return body;
}

CatalogSummary decode_catalog_summary(ByteView body) {
  WireReader in(body);
  CatalogSummary result{in.number(kMaxFileBytes, "an archive's size"),
                        std::string(in.string(kMaxNameBytes, "an archive's name"))};
  result.is_encrypted = in.number() % 2 != 0;
  result.summary = decode_summary(in.rest());
  if (!result.summary.totals) throw_invalid("a catalog describes an unfinished archive");
  return result;
}

Buffer encode_catalog_page(uint64_t data_offset, ByteView stored_page,
                           const std::vector<DigestsRef>& digests) {
  Buffer body;
  WireWriter out(body);
  out.number(data_offset);
  out.string(as_text(stored_page));
  uint64_t end = 0;
  for (const DigestsRef& table : digests) {
    out.number(table.bytes);
    if (table.bytes != 0) out.step(table.offset, std::exchange(end, table.offset + table.bytes));
  }
  return body;
}

Page decode_catalog_page(ByteView body, BlockDecoder& decoder) {
  WireReader in(body);
  const uint64_t data_offset = in.number(kMaxFileBytes - kMaxBodyBytes, "an offset");
  Buffer content;
  try {
    decoder.decode_parcel(as_bytes(in.string(kMaxBodyBytes, "a page's size")), content);
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::damaged) throw;
    throw_invalid(error.what());  // Its frame has passed a checksum.
  }
  Page page = decode_page(content.view());
  uint64_t end = 0;
  for (Entry& row : page.rows) {
    for (Extent& extent : row.extents) {
      if (!extent.is_data()) continue;
      if (extent.block.base == 0) extent.block.offset += data_offset;
      DigestsRef& table = extent.digests;
      table.bytes = static_cast<uint32_t>(in.number(UINT16_MAX, "the size of a piece's digests"));
      if (table.bytes == 0) continue;
      table.offset = in.step(end);
      end = table.offset + table.bytes;
    }
  }
  if (!in.empty()) throw_invalid("a catalog's page has bytes left over");
  return page;
}

}  // namespace harc::format
