#include "archiver/pack/delta/old_file.h"

#include <algorithm>

#include "archiver/archive/damage.h"

namespace harc {

OldFile::OldFile(const std::vector<format::Extent>& extents) {
  int64_t offset = 0;
  for (const format::Extent& extent : extents) {
    if (extent.is_data()) {
      pieces_.push_back(extent);
      offsets_.push_back(offset);
    }
    offset += static_cast<int64_t>(extent.length);
  }
}

uint32_t OldFile::piece_at(int64_t offset) const {
  return static_cast<uint32_t>(
      std::max<ptrdiff_t>(std::ranges::upper_bound(offsets_, offset) - offsets_.begin() - 1, 0));
}

const delta::PieceIndex& OldFile::index(Coverage coverage, OldPieces& reader) {
  constexpr uint32_t kSampleStride = 16;
  // Digests need no decoding.
  const bool is_whole = coverage == Coverage::whole || reader.proof() == delta::Proof::sha256;
  const uint32_t stride = is_whole ? 1 : kSampleStride;
  Index& index = indexes_[is_whole ? 1 : 0];
  std::unique_lock lock(mutex_);
  if (!index.table)
    index.table.emplace((piece_count() / stride + 1) * format::kPieceBytes, reader.proof());
  for (OldPiece piece; index.next < piece_count();) {
    const uint32_t number = std::exchange(index.next, index.next + stride);
    ++index.in_progress;
    lock.unlock();
    std::exception_ptr failure;
    try {
      // What is damaged cannot be built on, and so need not be found.
      if (!damage_in([&] { reader.load(pieces_[number], piece); }))
        index.table->add(piece.chunks, number);
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    if (--index.in_progress == 0) progress_.notify_all();
    if (failure) std::rethrow_exception(failure);
  }
  progress_.wait(lock, [&] { return index.in_progress == 0; });
  return *index.table;
}

}  // namespace harc
