// The bytes of a regular file on disk, whose reported size is not always to be believed.
#pragma once

#include "archiver/fs/io.h"
#include "core/base/buffer.h"

namespace harc {

// Once it is open, any thread may read it. Everything throws io::SystemError.
class FileContent {
 public:
  // What is no regular file any more counts as gone.
  FileContent(int directory, const char* name);

  int descriptor() const { return file_.get(); }
  const io::Stat& status() const { return status_; }  // When it was opened.
  // A file that gives its size as 0 may hold something all the same, as those in /proc do.
  uint64_t size() const { return unreported_.empty() ? status_.st_size : unreported_.size(); }

  // Makes `into` the file's next `length` bytes, or as many as it has. Returns whether the file
  // goes on past size(), which only the read of its end can see.
  bool read(uint64_t offset, size_t length, Buffer& into) const;

 private:
  void read_unreported();

  io::File file_;
  io::Stat status_{};
  Buffer unreported_;
};

}  // namespace harc
