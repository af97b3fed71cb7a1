#include "archiver/unpack/new_file.h"

#include "archiver/fs/changes.h"

namespace harc {

NewFile::NewFile(int directory, const std::string& stored_path, mode_t mode, bool fills_holes)
    : stored_path_(stored_path), fills_holes_(fills_holes) {
  static const bool has_proc = !io::proc_path(directory).empty();
  if (has_proc) {
    file_ = io::try_open(directory, ".", O_TMPFILE | O_WRONLY, mode);
    if (file_) return;
    if (errno != EOPNOTSUPP && errno != EISDIR) throw io::SystemError(errno, "create");
  }
  staged_.emplace(directory, stored_path, [&](const char* name) {
    file_ = io::try_open(directory, name, O_WRONLY | O_CREAT | O_EXCL, 0600);
    return file_.get();
  });
}

void NewFile::write(uint64_t offset, ByteView piece, const format::Gaps& gaps) {
  gaps.for_each_stretch(piece.size(), [&](size_t start, size_t bytes) {
    fill_up_to(offset + start);
    io::write_at(file_.get(), offset + start, piece.subspan(start, bytes));
    written_bytes_ += bytes;
  });
}

void NewFile::fill_up_to(uint64_t offset) {
  if (!fills_holes_ || written_bytes_ >= offset) return;
  const std::vector<uint8_t> zeros(std::min<uint64_t>(offset - written_bytes_, kMaxBlockBytes));
  while (written_bytes_ < offset) {
    const size_t count = std::min<uint64_t>(offset - written_bytes_, zeros.size());
    io::write_at(file_.get(), written_bytes_, ByteView(zeros).first(count));
    written_bytes_ += count;
  }
}

void NewFile::set_size(uint64_t bytes) {
  fill_up_to(bytes);
  if (written_bytes_ != bytes) io::must(io::truncate(file_.get(), bytes), "set the size");
}

void NewFile::publish(int directory, const char* name, bool replace) {
  if (staged_) {
    // Another restore of the same entry would have taken the staged name for a leftover.
    if (io::stat(file_.get()).st_nlink == 0) throw io::SystemError(EBUSY, "create");
  } else if (replace) {
    staged_.emplace(directory, stored_path_, [&](const char* staged) {
      return io::link_unnamed(file_.get(), directory, staged);
    });
  }
  if (staged_) {
    file_.close();
    return staged_->move_to(name, replace);
  }
  io::must(io::link_unnamed(file_.get(), directory, name), "create");
  try {
    file_.close();
  } catch (const io::SystemError&) {
    io::discard(directory, name);
    throw;
  }
}

}  // namespace harc
