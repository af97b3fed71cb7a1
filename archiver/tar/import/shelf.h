// A tar's members, put aside in the order in which they came, since an archive's order is known
// only once the last has been seen. Their content is compressed on the way, and later copied as it
// is.
#pragma once

#include <deque>
#include <string>

#include "archiver/fs/spool.h"
#include "archiver/pack/pack.h"
#include "archiver/tar/import/tar_input.h"

namespace harc::tar {

// Memory grows by each member's path and about 50 bytes, and by 8 bytes for each MiB.
class Shelf {
 public:
  struct Member {
    uint64_t path_offset = 0;
    uint64_t first_piece = 0;
    uint32_t path_bytes = 0;
    bool is_directory = false;
    bool is_link = false;
    bool is_sparse = false;
  };

  // Up to 1 MiB of a member, at a multiple of that. Where there is none, the member has a hole.
  struct Piece {
    uint64_t offset = 0;
    format::Extent extent;
    uint64_t block_position = 0;
  };

  // Reads the whole tar. Scratch files go to `folder` if they can.
  Shelf(TarInput& input, const PackOptions& options, const std::string& folder);

  // All else is for any thread.
  const std::deque<Member>& members() const { return members_; }
  std::string_view path_of(size_t member) const {
    return std::string_view(paths_).substr(members_[member].path_offset,
                                           members_[member].path_bytes);
  }
  // As row_for() gave it.
  format::Entry row_of(size_t member) const;
  const format::Page& names() const { return names_; }

  // The member's first piece that is not before `offset`.
  std::optional<Piece> piece_from(size_t member, uint64_t offset) const;
  void read_block(const Piece& piece, Buffer& into) const {
    pieces_.read(piece.block_position, piece.extent.block.stored_bytes, into);
  }

 private:
  class Filler;
  struct PieceNote;

  std::deque<Member> members_;
  std::string paths_;
  format::Page names_;
  Spool rows_;
  std::deque<uint64_t> row_ends_;
  Spool pieces_;
  std::deque<uint64_t> piece_starts_;
};

}  // namespace harc::tar
