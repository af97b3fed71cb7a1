// Reads records from front to back, and after damage finds the next by its marker. No body holds
// a marker, so one that turns up inside a body shows that bytes are missing before it.
#pragma once

#include <optional>

#include "archiver/archive/damage.h"
#include "archiver/bytes/source.h"
#include "core/base/buffer.h"
#include "core/format/limits.h"
#include "core/format/record.h"

namespace harc {

// Wherever an archive is entered, a record starts within this many bytes.
inline constexpr uint64_t kFirstRecordReach = format::kHeaderBytes + format::kMaxBodyBytes;

struct ScannedRecord {
  format::RecordHeader header;
  uint64_t position = 0;  // Where it was found, which after damage may differ from its offset.
  Buffer body;            // Shorter than declared if the input or the next record cuts it off.

  ByteView metadata() const {
    return body.view().first(std::min(header.metadata_bytes(), body.size()));
  }
};

class RecordScanner {
 public:
  // A seekable input is read from its start, and its unreadable sectors count as zeros. Records
  // of another identity than `identity`, or than the first that is found, are passed over.
  explicit RecordScanner(const ByteSource& input, std::optional<format::Hash128> identity = {});

  // Nothing at the end of the input, or if no record starts within `reach` bytes.
  std::optional<ScannedRecord> next(uint64_t reach = UINT64_MAX);

  // How many bytes have been consumed.
  uint64_t position() const { return position_; }
  bool at_end() { return peek(1).empty(); }
  // The next bytes, or as many as there are. They stay to be read.
  Buffer peek(size_t count);
  // Whether one of the records that were passed over starts an archive.
  bool met_other_archive() const { return met_other_archive_; }
  // The first bytes that the input itself knew to be wrong. They count as zeros too.
  const std::optional<Damage>& wrong_bytes() const { return wrong_bytes_; }

 private:
  std::optional<format::RecordHeader> find_header(uint64_t reach);
  // The first of our headers that starts before `limit`, or `limit`.
  size_t first_header_in(ByteView bytes, size_t limit);
  void take_body(size_t declared_bytes, Buffer& body);
  void take(size_t count, Buffer& into);
  void put_back(ByteView bytes);
  size_t read_input(MutableBytes into);
  std::optional<size_t> try_read(uint64_t position, MutableBytes into);
  size_t read_around_bad_sectors(MutableBytes into);

  const ByteSource& input_;
  bool input_ended_ = false;
  bool met_other_archive_ = false;
  std::optional<Damage> wrong_bytes_;
  std::optional<format::Hash128> identity_;
  uint64_t position_ = 0;
  uint64_t input_position_ = 0;
  Buffer ahead_;  // Read from the input, and not consumed from `ahead_start_` on.
  size_t ahead_start_ = 0;
};

}  // namespace harc
