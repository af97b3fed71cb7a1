// The bytes of an open file, pipe or device.
#pragma once

#include "archiver/bytes/source.h"
#include "archiver/fs/io.h"

namespace harc {

// A regular file has the size that it had when it was opened. Anything else is read as a pipe.
class FileSource final : public ByteSource {
 public:
  // Standard input may be a file that someone has read a part of. The rest then counts as a pipe.
  enum class Start { beginning, current_position };

  explicit FileSource(io::File file, Start start = Start::beginning);

  std::optional<uint64_t> size() const override { return size_; }
  size_t read_at(uint64_t offset, MutableBytes into) const override;
  bool has_padding() const override { return S_ISBLK(status_.st_mode); }

  int descriptor() const { return file_.get(); }
  const io::Stat& status() const { return status_; }

 private:
  io::File file_;
  io::Stat status_;
  std::optional<uint64_t> size_;
};

}  // namespace harc
