#include "archiver/bytes/file_source.h"

#include <unistd.h>

namespace harc {

FileSource::FileSource(io::File file, Start start)
    : file_(std::move(file)), status_(io::stat(file_.get())) {
  if (S_ISREG(status_.st_mode) &&
      (start == Start::beginning || io::seek(file_.get(), 0, SEEK_CUR) == 0))
    size_ = status_.st_size;
}

size_t FileSource::read_at(uint64_t offset, MutableBytes into) const {
  return size_ ? io::read_at(file_.get(), offset, into) : io::read(file_.get(), into);
}

}  // namespace harc
