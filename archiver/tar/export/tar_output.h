// Where a tar goes. GNU tar and bsdtar take one that stops between two entries for whole, so bytes
// are passed on only up to a place where a reader expects more, until the end is sure.
#pragma once

#include "archiver/write/output.h"
#include "core/base/buffer.h"

namespace harc::tar {

// Failures end the run.
class TarOutput {
 public:
  TarOutput(const Target& target, bool sync)
      : is_in_place_(target.in_place), output_(target, 0600, sync) {}
  // Without finish(), leaves what no reader takes for a tar, not even an empty one.
  ~TarOutput();

  // `waiting_at` is a size of `bytes` at which a reader expects more, if there is one.
  void write(ByteView bytes, std::optional<size_t> waiting_at);
  // Returns the tar's size.
  uint64_t finish(Report& report);

 private:
  void pass_on(ByteView bytes);

  bool is_in_place_;
  Output output_;
  Buffer held_;
  uint64_t written_ = 0;
};

}  // namespace harc::tar
