// Looking at what is in the destination already.
#pragma once

#include "archiver/unpack/restore_context.h"

namespace harc {

// An ordinary user's restore may have left a file whose mode shuts its owner out. While this
// lives, we lend ourselves the right to read it; a dry run does not.
class ReadAccess {
 public:
  ReadAccess(const RestoreContext& context, int directory, const char* name,
             const io::Stat& status);
  ReadAccess(const ReadAccess&) = delete;
  ReadAccess& operator=(const ReadAccess&) = delete;
  ~ReadAccess();

 private:
  int directory_;
  const char* name_;
  mode_t mode_;
  bool is_lent_;
};

// Throws ENOTEMPTY for a directory with anything in it, as the rename over it would, but before
// any work is spent and in a dry run too.
void check_replaceable(int directory, const char* name, const io::Stat& status);

}  // namespace harc
