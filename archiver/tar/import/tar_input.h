// A tar's bytes, with whatever compression taken off and checked to its end.
#pragma once

#include <optional>

#include "archiver/bytes/file_source.h"
#include "archiver/run/report.h"
#include "archiver/tar/import/library_reader.h"
#include "core/base/buffer.h"

namespace harc::tar {

// libarchive takes a tar that stops between two entries for whole, stops reading at the first block
// of zeros, and does not check gzip's checksum. This makes up for all three.
class TarInput {
 public:
  TarInput(const FileSource& file, std::string name, Report& report);
  ~TarInput();

  ByteView next();

  // From this position on, which must lie in the last chunk or at its end, bytes are kept until
  // stop_keeping() returns those before `end`. They are valid until the next call.
  void keep_from(uint64_t position);
  ByteView stop_keeping(uint64_t end);

  // Once the reader of these bytes has given its last entry: reads the rest, and throws unless the
  // tar has its end mark and nothing after it.
  void check_end(const LibraryReader& reader);

 private:
  ByteView read_file();
  ByteView inflate();

  const FileSource& file_;
  std::string name_;
  Report& report_;
  Buffer read_;
  ByteView first_;  // Read to see what the file is, and not yet passed on.
  uint64_t file_position_ = 0;

  std::optional<z_stream> gzip_;
  bool is_between_members_ = false;
  Buffer inflated_;
  std::optional<LibraryReader> others_;

  ByteView chunk_;
  std::optional<uint64_t> kept_from_ = 0;
  Buffer kept_;  // Of earlier chunks.

  bool has_ended_ = false;
  uint64_t position_ = 0;
  uint64_t zeros_from_ = 0;
};

}  // namespace harc::tar
