// The restore of one regular file: written out of sight and then named, or, if one is there
// already, compared with it. Failures are kept until finish() reports them.
#pragma once

#include "archiver/archive/piece_reader.h"
#include "archiver/read/slicer.h"
#include "archiver/unpack/existing_file.h"
#include "archiver/unpack/new_file.h"

namespace harc {

// What one thread needs in order to restore.
struct RestoreWorker {
  RestoreWorker(const RestoreContext& context, const Archive& archive, Decoders* decoders)
      : cursor(context.new_cursor()), pieces(archive, decoders) {}

  DirectoryCursor cursor;
  PieceReader pieces;
  Buffer scratch;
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
  bool is_already_there(const Slice& first, int directory, const io::Stat& status,
                        RestoreWorker& worker);
  void complete(const format::Entry& last_row, RestoreWorker& worker);
  template <typename Work>
  void catch_failure(Work work);

  RestoreContext& context_;
  std::shared_ptr<const format::Entry> entry_;
  Place place_;
  // At most one of these two. Neither in a dry run, or if the file is known to be right already.
  std::optional<NewFile> new_file_;
  std::optional<ExistingFile> existing_;
  bool replaces_ = false;

  std::atomic<bool> failed_ = false;  // Whoever sets it first may write one of these two.
  std::optional<Damage> damage_;
  std::optional<io::SystemError> error_;
};

}  // namespace harc
