// A temporary name beside an entry's real one, under which it is completed first. The name follows
// from the stored path, so a restore that is run again clears away what a killed one left.
#pragma once

#include "archiver/unpack/restore_context.h"

namespace harc {

// Failures throw io::SystemError.
class StagedName {
 public:
  // Calls create(name), which returns -1 and sets errno if it fails.
  StagedName(int directory, const std::string& stored_path,
             const std::function<long(const char*)>& create);
  StagedName(const StagedName&) = delete;
  ~StagedName();

  int directory() const { return directory_.get(); }
  const char* name() const { return name_.c_str(); }

  // Fails with EEXIST if the name is taken and not to be replaced, and with ENOTEMPTY if a
  // directory with anything in it is to be.
  void move_to(const char* name, bool replace);

 private:
  io::File directory_;
  std::string name_;
};

// What to tell of an entry that is kept because it differs.
inline constexpr std::string_view kDiffers =
    "a different one exists and is kept; --overwrite replaces it";
inline constexpr std::string_view kNameIsTaken =
    "its name is taken: this file system may not tell it from another entry's, as when it ignores "
    "case";
inline constexpr std::string_view kDirectoryInTheWay =
    "a directory that is not empty stands in its place";

// Reports the failure to give an entry its name as a conflict, if that is what it is.
void report_failure(RestoreContext& context, const format::Entry& entry, const Place& place,
                    const io::SystemError& error);

}  // namespace harc
