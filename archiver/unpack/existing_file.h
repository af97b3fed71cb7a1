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

  // May be called from several threads at once.
  void compare(uint64_t offset, const format::Extent& extent, Buffer& scratch);
  // Once all is compared. A large file's size is known only from its last row.
  bool differs(uint64_t size) const { return differs_ || bytes_ != size; }

 private:
  io::File file_;
  uint64_t bytes_;
  std::atomic<bool> differs_ = true;
};

}  // namespace harc
