#include "archiver/unpack/existing_file.h"

#include "archiver/unpack/existing.h"
#include "archiver/unpack/restore_metadata.h"

namespace harc {

ExistingFile::ExistingFile(const RestoreContext& context, int directory, const char* name,
                           const io::Stat& status, const format::Entry& entry)
    : bytes_(static_cast<uint64_t>(status.st_size)) {
  if (!S_ISREG(status.st_mode)) return;
  const ReadAccess access(context, directory, name, status);
  file_ = io::open_to_read(directory, name);
  differs_ = io::id_of(io::stat(file_.get())) != io::id_of(status) ||
             !has_metadata(context, {file_.get()}, status, entry);
}

void ExistingFile::compare(uint64_t offset, const format::Extent& extent, Buffer& scratch) {
  const uint64_t end = offset + extent.length;
  if (end > bytes_) differs_ = true;
  // A hole's hash is that of zeros, so only what the file really holds there needs reading.
  while (!differs_) {
    if (!extent.is_data()) offset = io::next_data(file_.get(), offset).value_or(end);
    if (offset >= end) return;
    scratch.resize(std::min(format::kPieceBytes, end - offset));
    if (io::read_at(file_.get(), offset, scratch.span()) != scratch.size() ||
        format::piece_hash(scratch.view()) != extent.hash)
      differs_ = true;
    offset += scratch.size();
  }
}

}  // namespace harc
