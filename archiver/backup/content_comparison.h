// Whether a file on disk has the content that an archive holds, a piece at a time.
#pragma once

#include "archiver/read/file_range.h"
#include "archiver/scan/file_content.h"

namespace harc {

// What comparing some or all pieces of one file has shown.
struct ContentVerdict {
  bool differs = false;
  std::optional<io::SystemError> error;  // From the disk.
  std::optional<Damage> damage;          // In the archive.

  void add(const ContentVerdict& other);
};

// One piece of a stored file, which is data or lies in a hole.
struct StoredPiece {
  uint64_t offset = 0;
  Stretch stretch;
  bool is_hole_on_disk = false;  // So only the archive has to be read.
};

// The pieces of a file that need comparing: all but those that are a hole on both sides.
class PiecesToCompare {
 public:
  PiecesToCompare(FileRows rows, uint64_t size) : range_(std::move(rows), 0, size) {}

  // Without a file, every piece.
  std::optional<StoredPiece> next(const FileContent* file);

 private:
  FileRange range_;
  Stretch rest_;
  uint64_t position_ = 0;
};

// One for each thread.
class PieceComparer {
 public:
  PieceComparer(const Archive& archive, Decoders* decoders)
      : archive_(archive), pieces_(archive, decoders) {
    if (archive.catalog() != nullptr) digests_.emplace(*archive.catalog());
  }

  // Hashes decide only where the stored bytes are not at hand. Throws io::SystemError.
  ContentVerdict compare(const FileContent& file, const StoredPiece& piece);

 private:
  bool has_digests(const format::Extent& extent);

  const Archive& archive_;
  PieceReader pieces_;
  std::optional<DigestsReader> digests_;
  Buffer on_disk_;
};

}  // namespace harc
