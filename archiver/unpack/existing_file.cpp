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

void ExistingFile::compare(uint64_t offset, ByteView piece, Buffer& scratch) {
  scratch.resize(piece.size());
  if (differs_ || io::read_at(file_.get(), offset, scratch.span()) != piece.size() ||
      std::memcmp(scratch.data(), piece.data(), piece.size()) != 0)
    differs_ = true;
}

void ExistingFile::compare_hole(uint64_t offset, uint64_t length, Buffer& scratch) {
  const uint64_t end = offset + length;
  if (end > bytes_) differs_ = true;
  // Only what the file really holds there needs reading.
  while (!differs_ && (offset = io::next_data(file_.get(), offset).value_or(end)) < end) {
    scratch.resize(std::min(format::kPieceBytes, end - offset));
    if (io::read_at(file_.get(), offset, scratch.span()) != scratch.size() ||
        !format::all_zero(scratch.view()))
      differs_ = true;
    offset += scratch.size();
  }
}

}  // namespace harc
