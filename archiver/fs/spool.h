// Bytes put aside until later: in memory while they are few, then in a file that has no name.
#pragma once

#include "archiver/fs/io.h"
#include "archiver/fs/scratch_cipher.h"
#include "core/base/buffer.h"

namespace harc {

// A private file without a name, in `directory` if that works, or else in TMPDIR or /var/tmp.
io::File open_scratch_file(const std::string& directory = {});

// From now on, the spools of this process encrypt the files that they open. Whoever opens or writes
// an encrypted archive calls it, so that none of its names or content reaches a disk in the clear.
void encrypt_spools();

// Reads may run side by side, but not beside an append. Failures end the run.
class Spool {
 public:
  explicit Spool(std::string directory = {}) : directory_(std::move(directory)) {}

  uint64_t size() const { return spilled_bytes_ + memory_.size(); }
  void append(ByteView bytes);
  void read(uint64_t offset, size_t count, Buffer& into) const;

 private:
  void spill();

  std::string directory_;
  io::File file_;
  std::optional<ScratchCipher> cipher_;
  uint64_t spilled_bytes_ = 0;
  Buffer memory_;
};

}  // namespace harc
