// A file that nobody can see until it is complete. It starts without a name (O_TMPFILE), so that
// even a kill leaves nothing; where that is not to be had, it starts private under a staged name.
#pragma once

#include "archiver/unpack/staged_name.h"

namespace harc {

// Failures throw io::SystemError.
class NewFile {
 public:
  // `mode` is used only if the file has no name, and saves a call if it is the final one.
  // With `fills_holes`, zeros are written in their place, and the pieces must come in order.
  NewFile(int directory, const std::string& stored_path, mode_t mode, bool fills_holes);

  int descriptor() const { return file_.get(); }
  // May be called from several threads at once. The gaps, and what is never written, are holes.
  void write(uint64_t offset, ByteView piece, const format::Gaps& gaps);
  void set_size(uint64_t bytes);
  // Closes the file and gives it its name. Fails as StagedName::move_to does.
  void publish(int directory, const char* name, bool replace);

 private:
  void fill_up_to(uint64_t offset);

  const std::string& stored_path_;
  bool fills_holes_;
  io::File file_;
  std::optional<StagedName> staged_;
  std::atomic<uint64_t> written_bytes_ = 0;
};

}  // namespace harc
