// Reads a file that the user named, or standard input for "-", from front to back.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "archiver/fs/io.h"
#include "core/base/buffer.h"

namespace harc {

// Every failure is thrown as Error (failed), with the file's name.
class InputFile {
 public:
  explicit InputFile(const std::string& path);

  // The next bytes, valid until the next call. Empty only at the end.
  std::string_view read();
  std::string read_rest();

  // Call this before the first read() to allow rewind(). What cannot seek, such as a pipe, is
  // copied to a nameless file under TMPDIR.
  void make_rewindable();
  void rewind();

  // The quoted path, or "standard input".
  const std::string& name() const { return name_; }

 private:
  std::string name_;
  io::File file_;
  int64_t start_ = 0;  // Where reading began; negative if the file cannot seek.
  bool at_end_ = false;
  Buffer buffer_;
};

}  // namespace harc
