// A file that is written beside its target under a name of its own, and takes the target's name
// in one step or disappears. Its writer holds a lock on it, which tells it from a leftover.
#pragma once

#include "archiver/fs/io.h"
#include "core/format/hash.h"

namespace harc {

// Failures throw io::SystemError.
class PartialFile {
 public:
  explicit PartialFile(std::string target);
  PartialFile(const PartialFile&) = delete;
  ~PartialFile();

  int descriptor() const { return file_.get(); }
  const std::string& path() const { return path_; }
  void rename_to_target();

 private:
  std::string target_;
  std::string path_;
  io::File file_;
};

// Makes SIGINT, SIGTERM and SIGHUP remove the partial file before they end the process, and come
// too late once it is being renamed. For programs, which write at most two at a time.
void remove_partial_files_on_signal();

// Removes what killed runs left of `target` or of other archives of its series. One is worth
// keeping for salvage until a new archive is safe.
void sweep_leftovers(const std::string& target, const format::Hash128& series, bool keep_largest);

}  // namespace harc
