// The restore of one regular file: written out of sight and then named, or, if one is there
// already, compared with it by hash. Failures are kept until finish() reports them.
#pragma once

#include "archiver/archive/piece_reader.h"
#include "archiver/read/slicer.h"
#include "archiver/unpack/new_file.h"

namespace harc {

// What one thread needs in order to restore.
struct RestoreWorker {
  RestoreWorker(const RestoreContext& context, const Archive& archive)
      : cursor(context.new_cursor()), pieces(archive) {}

  DirectoryCursor cursor;
  PieceReader pieces;
  Buffer existing;
};

class FileRestore {
 public:
  FileRestore(RestoreContext& context, const Slice& first, Place place, RestoreWorker& worker);

  // These two may be called from several threads at once.
  void put(const Slice& slice, RestoreWorker& worker);
  void put_piece(uint64_t offset, ByteView piece, const format::Gaps& gaps, RestoreWorker& worker);

  // True if the file is now in its place as stored.
  bool finish(const format::Entry& last_row, RestoreWorker& worker);

 private:
  void begin(const Slice& first, RestoreWorker& worker);
  bool open_existing(int directory, const io::Stat& status);
  bool is_already_there(const Slice& first, int directory, const io::Stat& status,
                        RestoreWorker& worker);
  void compare(uint64_t offset, const format::Extent& extent, RestoreWorker& worker);
  void complete(const format::Entry& last_row, RestoreWorker& worker);
  template <typename Work>
  void catch_failure(Work work);

  RestoreContext& context_;
  std::shared_ptr<const format::Entry> entry_;
  Place place_;
  std::optional<NewFile> new_file_;
  bool replaces_ = false;
  io::File existing_;
  uint64_t existing_bytes_ = 0;
  std::atomic<bool> differs_ = false;
  std::atomic<uint64_t> written_bytes_ = 0;

  std::atomic<bool> failed_ = false;  // Whoever sets it first may write one of these two.
  std::optional<Damage> damage_;
  std::optional<io::SystemError> error_;
};

}  // namespace harc
