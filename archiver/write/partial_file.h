// A file that is written beside its target under a name of its own, and takes the target's name
// in one step or disappears. Its writer holds a lock on it, which tells it from a leftover.
//
// One that is finished and cannot be renamed stays, unless the target is sure to be intact.
#pragma once

#include "archiver/fs/io.h"

namespace harc {

// Failures throw io::SystemError. Call the members in their order here.
class PartialFile {
 public:
  explicit PartialFile(std::string target);
  PartialFile(const PartialFile&) = delete;
  ~PartialFile();

  // For writing, until finish().
  int descriptor() const { return file_.get(); }
  // Empty if the file has no name of its own, or no longer has.
  const std::string& path() const { return path_; }
  // Whether a failure has left the file under its own name.
  bool is_kept() const { return is_kept_; }

  // Brings out the write errors that some file systems report only on closing.
  void finish();
  io::File open_to_read() const;
  // No descriptor of the target may be open, or SMB deletes it. Without `replace`, a target that
  // exists gives EEXIST.
  void rename_to_target(bool replace);

 private:
  bool create_unnamed();
  bool create_named();
  void keep();

  std::string target_;
  bool is_remote_;
  std::string path_;
  io::File file_;
  bool is_kept_ = false;
};

// How the names of a target's partial files start.
std::string partial_stem(const std::string& target);

// Whether this machine wrote the partial file, through the mount by which it is now reached.
bool was_written_from_here(const std::string& partial_path);

// Makes SIGINT, SIGTERM and SIGHUP remove the partial files, four at most, before they end the
// process. From a rename on they come too late, and wait for the next partial file, if any.
void remove_partial_files_on_signal();

}  // namespace harc
