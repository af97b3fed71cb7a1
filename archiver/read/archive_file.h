// An archive in a regular file, read at any offset from any thread.
#pragma once

#include <optional>

#include "archiver/fs/io.h"
#include "core/base/buffer.h"
#include "core/format/block.h"
#include "core/format/record.h"
#include "core/format/summary.h"

namespace harc {

// Bytes that are missing, unreadable or wrong throw Error::Kind::damaged.
class ArchiveFile {
 public:
  ArchiveFile(io::File file, std::string path);

  const std::string& path() const { return path_; }
  int descriptor() const { return file_.get(); }
  const io::Stat& status() const { return status_; }
  uint64_t size() const { return static_cast<uint64_t>(status_.st_size); }

  ByteView read(uint64_t position, size_t count, Buffer& room) const;
  format::RecordHeader header_at(uint64_t position) const;

  // The body of the record at `position` less any file data, still encoded.
  ByteView metadata_of(const format::RecordHeader& header, uint64_t position, Buffer& room) const;
  // The decoded body of a record that must be of `type` and in its place.
  Buffer parcel_at(uint64_t offset, format::RecordType type, format::BlockDecoder& decoder) const;

  // From the end, where a whole archive has it with the totals.
  std::optional<format::Summary> final_summary() const;
  // From the end if possible, and otherwise from the start.
  std::optional<format::Summary> any_summary() const;
  // Whether either end looks like an archive's, however damaged the rest is.
  bool looks_like_archive() const;

 private:
  std::optional<format::Summary> summary_at(uint64_t offset, format::RecordType type) const;

  io::File file_;
  std::string path_;
  io::Stat status_;
};

// Nothing if the path is no regular file. Throws io::SystemError if it cannot be opened.
std::optional<ArchiveFile> open_archive_file(const std::string& path);

inline size_t metadata_bytes(const format::RecordHeader& header) {
  return header.type == format::RecordType::segment ? header.argument : header.body_bytes;
}

// Runs `work` and returns the message if it meets damage, or nothing.
template <typename Work>
std::optional<std::string> damage_in(Work work) {
  try {
    work();
    return std::nullopt;
  } catch (const Error& error) {
    if (error.kind() != Error::Kind::damaged) throw;
    return error.what();
  }
}

}  // namespace harc
