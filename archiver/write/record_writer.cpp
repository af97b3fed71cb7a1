#include "archiver/write/record_writer.h"

#include <stdexcept>

#include "core/format/limits.h"

namespace harc {

uint64_t RecordWriter::put(format::RecordType type, uint64_t argument, ByteView metadata,
                           ByteView data) {
  constexpr size_t kGatherBytes = size_t{256} << 10;
  const size_t body_bytes = metadata.size() + data.size();
  if (body_bytes > format::kMaxBodyBytes) throw std::logic_error("a record is too large");
  const format::RecordHeader header{type,     type == format::RecordType::padding, identity_, size_,
                                    argument, static_cast<uint32_t>(body_bytes)};
  format::store_header(pending_.extend(format::kHeaderBytes), header);
  pending_.append(metadata);
  // A segment goes out at once: the reader of a pipe may be waiting for it.
  if (type == format::RecordType::segment || pending_.size() >= kGatherBytes) flush();
  if (!data.empty()) sink_.write(data);
  return std::exchange(size_, header.end_offset());
}

uint64_t RecordWriter::put_parcel(format::RecordType type, uint64_t argument,
                                  const Buffer& original) {
  return put(type, argument, parcel_of(original).view());
}

Buffer RecordWriter::parcel_of(const Buffer& original) {
  Buffer stored;
  encoder_.append_parcel(original, stored);
  return stored;
}

void RecordWriter::put_padding(size_t bytes) {
  Buffer filler(bytes - kLeastPaddingBytes + 1);
  std::ranges::fill(filler.span(), 0);
  Buffer stored;
  encoder_.append_parcel(filler.view(), format::Codec::store, stored);
  put(format::RecordType::padding, 0, stored.view());
}

void RecordWriter::flush() {
  sink_.write(pending_.view());
  pending_.clear();
}

}  // namespace harc
