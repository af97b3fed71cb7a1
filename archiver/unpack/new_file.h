// A file that nobody can see until it is complete. It starts without a name (O_TMPFILE), so that
// even a kill leaves nothing; where that is not to be had, it starts private under a staged name.
#pragma once

#include "archiver/unpack/staged_name.h"

namespace harc {

// Failures throw io::SystemError.
class NewFile {
 public:
  // `mode` is used only if the file has no name, and saves a call if it is the final one.
  NewFile(int directory, const std::string& stored_path, mode_t mode);

  int descriptor() const { return file_.get(); }
  // Closes the file and gives it its name. Fails as StagedName::move_to does.
  void publish(int directory, const char* name, bool replace);

 private:
  long link_as(int directory, const char* name) const;

  const std::string& stored_path_;
  io::File file_;
  std::optional<StagedName> staged_;
};

}  // namespace harc
