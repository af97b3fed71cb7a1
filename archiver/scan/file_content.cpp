#include "archiver/scan/file_content.h"

#include <unistd.h>

#include <array>

#include "core/format/limits.h"

namespace harc {

FileContent::FileContent(int directory, const char* name) {
  try {
    file_ = io::open_to_read(directory, name);
  } catch (const io::SystemError& error) {
    // This is how a socket, or a device without a driver, refuses to be opened.
    if (error.code() != ENXIO) throw;
  }
  if (file_) status_ = io::stat(file_.get());
  if (!S_ISREG(status_.st_mode)) throw io::SystemError(ENOENT, "open");
  if (status_.st_size == 0) read_unreported();
}

void FileContent::read_unreported() {
  // The first read is large, because some files of the kernel's give nothing to a second one.
  std::array<uint8_t, 16384> chunk;
  for (size_t count = chunk.size(); count == chunk.size();) {
    count = io::read(file_.get(), chunk);
    if (count != 0) unreported_.append(ByteView(chunk).first(count));
    // Some such files never end.
    if (unreported_.size() > format::kPieceBytes)
      throw io::SystemError(EFBIG, "read over 1 MiB from a file that gives its size as 0");
  }
}

bool FileContent::read(uint64_t offset, size_t length, Buffer& into) const {
  into.clear();
  if (status_.st_size == 0) {
    if (length != 0) into.append(unreported_.view().subspan(offset, length));
    return false;
  }
  // Asking for one byte too many costs no further call.
  into.resize(length + (offset + length == size() ? 1 : 0));
  size_t count = io::read_some_at(file_.get(), offset, into.span());
  if (count < length) count += io::read_at(file_.get(), offset + count, into.span().subspan(count));
  into.resize(std::min(count, length));
  return count > length;
}

}  // namespace harc
