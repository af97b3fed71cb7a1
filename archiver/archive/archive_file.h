// The file or pipe that an archive lies in. The layers between a file's bytes and an archive's are
// stacked here and nowhere else.
#pragma once

#include <exception>
#include <memory>

#include "archiver/archive/damage.h"
#include "archiver/archive/read_options.h"
#include "archiver/archive/records/record_decoder.h"
#include "archiver/bytes/file_source.h"
#include "archiver/encryption/decryptor.h"

namespace harc {

// Immutable and cheap to copy. Unless it is a pipe, any thread may read it at any position. Bytes
// that are missing, unreadable or wrong throw Error::Kind::damaged.
class ArchiveFile {
 public:
  ArchiveFile(std::shared_ptr<const FileSource> file, std::string path,
              const ReadOptions& options = {});
  ArchiveFile(io::File file, std::string path, const ReadOptions& options = {})
      : ArchiveFile(std::make_shared<FileSource>(std::move(file)), std::move(path), options) {}

  const std::string& path() const { return path_; }
  int descriptor() const { return file_->descriptor(); }
  const io::Stat& status() const { return file_->status(); }

  // A locked file is encrypted, and the keys or its header do not let it be opened. It has only
  // what any_summary() tells, and the bytes are then the file's own.
  bool is_locked() const { return why_locked_ != nullptr; }
  // Throws the reason for that: MissingKey, or Error.
  void require_unlocked() const;
  // Of a file that is not locked.
  const std::optional<EncryptionInfo>& encryption() const { return encryption_; }
  bool is_encrypted() const { return is_locked() || encryption_; }

  // The archive's bytes.
  const ByteSource& bytes() const { return *bytes_; }
  bool is_seekable() const { return bytes_->size().has_value(); }
  uint64_t size() const { return bytes_->size().value_or(0); }

  ByteView read(uint64_t position, size_t count, Buffer& scratch) const;

  // Hands the bytes to `check`, which throws if they are damaged. They are then read and checked
  // once more, if the source has a way to mend them.
  template <typename Check>
  void read_checked(uint64_t position, size_t count, Buffer& scratch, Check check) const {
    try {
      check(read(position, count, scratch));
    } catch (const Error& error) {
      if (error.kind() != Error::Kind::damaged || !bytes_->mend(position, count)) throw;
      check(read(position, count, scratch));
    }
  }

  format::RecordHeader header_at(uint64_t position) const;
  // Loads the record into `decoder`, and returns its stored metadata.
  ByteView load(const format::RecordHeader& header, uint64_t position, RecordDecoder& decoder,
                Buffer& scratch) const;
  // For a record that must be of `type`, and in its place.
  const RecordDecoder& load(uint64_t offset, format::RecordType type, RecordDecoder& decoder) const;

  // From the end, where a whole archive has it with the totals.
  std::optional<format::Summary> final_summary() const;
  // From the end if possible, and otherwise from the start. Of a locked file, its public summary.
  std::optional<format::Summary> any_summary() const;
  // Whether either end looks like an archive's, however damaged the rest is.
  bool looks_like_archive() const;

 private:
  void unlock(const ReadOptions& options);
  std::optional<format::Summary> summary_at(uint64_t offset, format::RecordType type) const;

  std::shared_ptr<const FileSource> file_;
  std::shared_ptr<const ByteSource> bytes_;
  std::string path_;
  std::optional<EncryptionInfo> encryption_;
  std::exception_ptr why_locked_;
};

// Nothing if the path is no regular file. Throws io::SystemError if it cannot be opened.
std::optional<ArchiveFile> open_archive_file(const std::string& path,
                                             const ReadOptions& options = {});

// What a user has named as the archive to read, which may be a pipe, or "-" for standard input.
// Refuses a terminal and a folder.
std::shared_ptr<const FileSource> open_input(const std::string& path);

// For whoever goes back and forth: a pipe or a device is copied to a scratch file.
std::shared_ptr<const FileSource> made_seekable(std::shared_ptr<const FileSource> input,
                                                const std::string& path);

// For messages.
std::string input_name(const std::string& path);

}  // namespace harc
