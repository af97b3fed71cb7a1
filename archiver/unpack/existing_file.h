// A regular file that is in the destination already, compared with an entry piece by piece.
#pragma once

#include "archiver/unpack/restore_context.h"

namespace harc {

// Failures throw io::SystemError.
class ExistingFile {
 public:
  // `status` is that of whatever has the name.
  ExistingFile(const RestoreContext& context, int directory, const char* name,
               const io::Stat& status, const format::Entry& entry);

  // These may be called from several threads at once. Bytes are compared, since anyone can write
  // two contents with one hash.
  void compare(uint64_t offset, ByteView piece, Buffer& scratch);
  void compare_hole(uint64_t offset, uint64_t length, Buffer& scratch);
  bool may_be_equal() const { return !differs_; }
  // Once all is compared. A large file's size is known only from its last row.
  bool differs(uint64_t size) const { return differs_ || bytes_ != size; }

 private:
  io::File file_;
  uint64_t bytes_;
  std::atomic<bool> differs_ = true;
};

}  // namespace harc
