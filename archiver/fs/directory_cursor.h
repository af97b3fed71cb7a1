// Reaches directories below a root without following any link, at any depth, while holding only
// two descriptors. Entries come in sorted order, so the last directory is nearly always the next.
#pragma once

#include "archiver/fs/io.h"

namespace harc {

// For one thread at a time.
class DirectoryCursor {
 public:
  DirectoryCursor() = default;
  explicit DirectoryCursor(io::File root) : root_(std::move(root)) {}

  // An O_PATH descriptor of `relative`, valid until the next call. Throws io::SystemError, with
  // ELOOP or ENOTDIR if a link or a file is in the way.
  int at(std::string_view relative);

 private:
  io::File root_;
  io::File current_;
  std::string current_path_;
};

// The last name of `path`, which must be the end of a NUL-terminated string; "." if it is empty.
const char* terminated_name(std::string_view path);

}  // namespace harc
