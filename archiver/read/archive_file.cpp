#include "archiver/read/archive_file.h"

#include <fmt/core.h>

#include "core/format/wire.h"

namespace harc {

using format::kHeaderBytes;
using format::RecordHeader;
using format::RecordType;
using format::Summary;

ArchiveFile::ArchiveFile(io::File file, std::string path)
    : file_(std::move(file)), path_(std::move(path)), status_(io::stat(file_.get())) {}

ByteView ArchiveFile::read(uint64_t position, size_t count, Buffer& room) const {
  room.clear();
  room.resize(count);
  try {
    if (position > size() || io::read_at(file_.get(), position, room.span()) != count) {
      format::throw_damaged("the archive is cut short");
    }
  } catch (const io::SystemError& error) {
    // A bad sector is damage like any other: it must cost only what lies in it.
    format::throw_damaged(
        fmt::format("cannot read byte {} of the archive: {}", position, error.cause()));
  }
  return room.view();
}

RecordHeader ArchiveFile::header_at(uint64_t position) const {
  Buffer room;
  const std::optional<RecordHeader> header =
      format::load_header(read(position, kHeaderBytes, room));
  if (!header) format::throw_damaged("a record's header fails its checksum");
  return *header;
}

ByteView ArchiveFile::metadata_of(const RecordHeader& header, uint64_t position,
                                  Buffer& room) const {
  return read(position + kHeaderBytes, metadata_bytes(header), room);
}

Buffer ArchiveFile::parcel_at(uint64_t offset, RecordType type,
                              format::BlockDecoder& decoder) const {
  const RecordHeader header = header_at(offset);
  if (header.type != type || header.offset != offset)
    format::throw_damaged("a record is out of place");
  Buffer stored;
  Buffer original;
  decoder.decode_parcel(metadata_of(header, offset, stored), original);
  return original;
}

std::optional<Summary> ArchiveFile::summary_at(uint64_t offset, RecordType type) const {
  std::optional<Summary> summary;
  format::BlockDecoder decoder(default_kernel());
  damage_in([&] { summary = format::decode_summary(parcel_at(offset, type, decoder).view()); });
  return summary;
}

std::optional<Summary> ArchiveFile::final_summary() const {
  RecordHeader end;
  if (size() < kHeaderBytes || damage_in([&] { end = header_at(size() - kHeaderBytes); }) ||
      end.type != RecordType::end || end.end_offset() != size() || end.body_bytes != 0) {
    return std::nullopt;
  }
  std::optional<Summary> summary = summary_at(end.argument, RecordType::summary);
  if (summary && (summary->identity != end.identity || !summary->totals)) return std::nullopt;
  return summary;
}

std::optional<Summary> ArchiveFile::any_summary() const {
  std::optional<Summary> summary = final_summary();
  if (summary) return summary;
  summary = summary_at(0, RecordType::start);
  if (summary) summary->totals.reset();
  return summary;
}

bool ArchiveFile::looks_like_archive() const {
  const auto marker_at = [&](uint64_t position) {
    Buffer room;
    return !damage_in([&] { read(position, format::kMarker.size(), room); }) &&
           format::find_marker(room.view()) == 0;
  };
  return marker_at(0) || (size() >= kHeaderBytes && marker_at(size() - kHeaderBytes));
}

std::optional<ArchiveFile> open_archive_file(const std::string& path) {
  ArchiveFile file(io::open(AT_FDCWD, path.c_str(), O_RDONLY | O_NONBLOCK), path);
  if (!S_ISREG(file.status().st_mode)) return std::nullopt;
  return file;
}

}  // namespace harc
