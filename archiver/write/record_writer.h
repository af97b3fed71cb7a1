// Puts records into a sink, each with the archive's identity and its own offset.
#pragma once

#include "archiver/bytes/sink.h"
#include "core/format/block.h"
#include "core/format/record.h"

namespace harc {

// Small records are gathered into one write, so the sink has them all only after flush().
class RecordWriter {
 public:
  // A header, a block's two sizes, and the smallest block.
  static constexpr size_t kLeastPaddingBytes =
      format::kHeaderBytes + 6 + format::kMinStoredBlockBytes;

  RecordWriter(ByteSink& sink, const format::Hash128& identity)
      : sink_(sink), identity_(identity) {}

  // These return the record's offset. `data` follows `metadata` in the body, and is not copied.
  uint64_t put(format::RecordType type, uint64_t argument, ByteView metadata, ByteView data = {});
  uint64_t put_parcel(format::RecordType type, uint64_t argument, const Buffer& original);
  Buffer parcel_of(const Buffer& original);
  // A record that readers skip, of `bytes` in all: from kLeastPaddingBytes to 1 MiB.
  void put_padding(size_t bytes);
  void flush();

  uint64_t size() const { return size_; }

 private:
  ByteSink& sink_;
  format::Hash128 identity_;
  format::BlockEncoder encoder_{default_kernel()};
  Buffer pending_;
  uint64_t size_ = 0;
};

}  // namespace harc
