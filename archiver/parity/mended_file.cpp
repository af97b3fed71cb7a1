#include "archiver/parity/mended_file.h"

#include <algorithm>
#include <cstring>

#include "archiver/fs/io.h"

namespace harc {

using parity::kSectorBytes;

MendedFile::MendedFile(std::shared_ptr<const ByteSource> file,
                       std::shared_ptr<const ByteSource> parity_file, const ParityFacts& facts)
    : file_(std::move(file)),
      parity_(std::move(parity_file), facts, file_->size().value()),
      sectors_(file_, parity_),
      mender_(sectors_) {}

size_t MendedFile::read_at(uint64_t offset, MutableBytes into) const {
  const uint64_t total = parity_.layout().bytes;
  if (offset >= total || into.empty()) return 0;
  const size_t count = std::min<uint64_t>(into.size(), total - offset);
  const uint64_t first = offset / kSectorBytes;
  SectorRun run;
  sectors_.read(first, parity::sectors_in(offset + count) - first, run);
  for (size_t i = 0; i < run.states.size(); ++i) {
    if (run.states[i] <= SectorState::unchecked) continue;
    const bool is_mended = mender_.mend(run, i);
    if (is_mended && on_mended) on_mended();
    if (!is_mended && run.states[i] == SectorState::unreadable) throw io::SystemError(EIO, "read");
  }
  std::memcpy(into.data(), run.bytes.data() + offset % kSectorBytes, count);
  return count;
}

}  // namespace harc
