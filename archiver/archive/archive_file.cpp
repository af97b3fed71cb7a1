#include "archiver/archive/archive_file.h"

#include <fmt/format.h>
#include <unistd.h>

#include "archiver/archive/parity/with_parity.h"
#include "archiver/encryption/public_summary.h"
#include "archiver/fs/spool.h"
#include "archiver/fs/terminal.h"
#include "core/base/escape.h"
#include "core/format/wire.h"

namespace harc {

using format::kHeaderBytes;
using format::RecordHeader;
using format::RecordType;
using format::Summary;

ArchiveFile::ArchiveFile(std::shared_ptr<const FileSource> file, std::string path,
                         const ReadOptions& options)
    : file_(std::move(file)), bytes_(with_parity(file_, path, options)), path_(std::move(path)) {
  unlock(options);
}

void ArchiveFile::unlock(const ReadOptions& options) {
  try {
    Plaintext plaintext =
        plaintext_of(bytes_, input_name(path_), options.keys.get(), options.threads);
    bytes_ = std::move(plaintext.bytes);
    encryption_ = std::move(plaintext.encryption);
  } catch (const Error&) {
    why_locked_ = std::current_exception();
  }
}

void ArchiveFile::require_unlocked() const {
  if (why_locked_) std::rethrow_exception(why_locked_);
}

ByteView ArchiveFile::read(uint64_t position, size_t count, Buffer& scratch) const {
  scratch.clear();
  scratch.resize(count);
  try {
    if (position > size() || bytes_->read_at(position, scratch.span()) != count) {
      format::throw_damaged("the archive is cut short");
    }
  } catch (const io::SystemError& error) {
    // A bad sector is damage like any other: it must cost only what lies in it.
    format::throw_damaged(
        fmt::format("cannot read byte {} of the archive: {}", position, error.cause()));
  }
  return scratch.view();
}

RecordHeader ArchiveFile::header_at(uint64_t position) const {
  Buffer scratch;
  std::optional<RecordHeader> header;
  read_checked(position, kHeaderBytes, scratch, [&](ByteView stored) {
    header = format::load_header(stored);
    if (!header) format::throw_damaged("a record's header fails its checksum");
  });
  return *header;
}

ByteView ArchiveFile::load(const RecordHeader& header, uint64_t position, RecordDecoder& decoder,
                           Buffer& scratch) const {
  read_checked(position + kHeaderBytes, header.metadata_bytes(), scratch,
               [&](ByteView stored) { decoder.load(header, stored); });
  return scratch.view();
}

const RecordDecoder& ArchiveFile::load(uint64_t offset, RecordType type,
                                       RecordDecoder& decoder) const {
  const RecordHeader header = header_at(offset);
  if (header.type != type || header.offset != offset)
    format::throw_damaged("a record is out of place");
  Buffer scratch;
  load(header, offset, decoder, scratch);
  return decoder;
}

std::optional<Summary> ArchiveFile::summary_at(uint64_t offset, RecordType type) const {
  std::optional<Summary> summary;
  RecordDecoder decoder;
  damage_in([&] { summary = load(offset, type, decoder).summary(); });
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
  if (is_locked()) return read_public_summary(*bytes_);
  std::optional<Summary> summary = final_summary();
  if (summary) return summary;
  summary = summary_at(0, RecordType::start);
  if (summary) summary->totals.reset();
  return summary;
}

bool ArchiveFile::looks_like_archive() const {
  if (is_locked()) return any_summary().has_value();
  const auto marker_at = [&](uint64_t position) {
    Buffer scratch;
    // One altered chunk may hide both ends.
    if (damage_in([&] { read(position, format::kMarker.size(), scratch); }))
      return is_encrypted() && size() >= kHeaderBytes;
    return format::find_marker(scratch.view()) == 0;
  };
  return marker_at(0) || (size() >= kHeaderBytes && marker_at(size() - kHeaderBytes));
}

std::optional<ArchiveFile> open_archive_file(const std::string& path, const ReadOptions& options) {
  auto file = std::make_shared<FileSource>(io::open(AT_FDCWD, path.c_str(), O_RDONLY | O_NONBLOCK));
  if (!file->size()) return std::nullopt;
  return ArchiveFile(std::move(file), path, options);
}

std::shared_ptr<const FileSource> open_input(const std::string& path) {
  return io::or_fail("cannot read " + input_name(path), [&] {
    auto file = std::make_shared<FileSource>(
        path == "-" ? io::duplicate(STDIN_FILENO) : io::open(AT_FDCWD, path.c_str(), O_RDONLY),
        FileSource::Start::current_position);
    if (io::is_terminal(file->descriptor()))
      refuse(input_name(path) + " is a terminal, not an archive");
    if (S_ISDIR(file->status().st_mode)) throw io::SystemError(EISDIR, "read");
    return file;
  });
}

std::shared_ptr<const FileSource> made_seekable(std::shared_ptr<const FileSource> input,
                                                const std::string& path) {
  if (input->size()) return input;
  return io::or_fail("cannot keep a copy of " + input_name(path), [&] {
    io::File copy = open_scratch_file();
    Buffer chunk(kMaxBlockBytes);
    uint64_t offset = 0;
    while (const size_t count = input->read_at(offset, chunk.span())) {
      io::write(copy.get(), chunk.view().first(count));
      offset += count;
    }
    return std::make_shared<FileSource>(std::move(copy));
  });
}

std::string input_name(const std::string& path) {
  return path == "-" ? "standard input" : quote(path);
}

}  // namespace harc
