// A file of the earlier archive that a new one may have come from.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>

#include "archiver/pack/earlier/old_pieces.h"
#include "core/delta/piece_index.h"

namespace harc {

// Thread-safe.
class OldFile {
 public:
  explicit OldFile(const std::vector<format::Extent>& extents);

  // Holes are left out of the numbering.
  uint32_t piece_count() const { return static_cast<uint32_t>(pieces_.size()); }
  const format::Extent& piece(uint32_t number) const { return pieces_[number]; }
  int64_t offset_of(uint32_t number) const { return offsets_[number]; }
  // The last piece that starts at or before the offset, or else the first.
  uint32_t piece_at(int64_t offset) const;

  // Finds content anywhere in the file. Making an index means decoding its pieces, so a sample of
  // them is the cheap way to ask whether a file is related at all. Callers share the work.
  enum class Coverage { sample, whole };
  const delta::PieceIndex& index(Coverage coverage, OldPieces& reader);

 private:
  struct Index {
    std::optional<delta::PieceIndex> table;
    uint32_t next = 0;
    uint32_t in_progress = 0;
  };

  std::vector<format::Extent> pieces_;
  std::vector<int64_t> offsets_;
  std::mutex mutex_;
  std::condition_variable progress_;
  std::array<Index, 2> indexes_;
};

}  // namespace harc
