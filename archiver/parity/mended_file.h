// A protected file's bytes as its parity says they were, as far as that can be found out.
#pragma once

#include <atomic>
#include <functional>

#include "archiver/parity/mender.h"

namespace harc {

// Checks every sector that is read. One that cannot be mended comes as it is, since the caller's
// own checks are finer, or as zeros if it is cut off. If it is unreadable too, the read throws.
class MendedFile final : public ByteSource {
 public:
  MendedFile(std::shared_ptr<const ByteSource> file, std::shared_ptr<const ByteSource> parity_file,
             const ParityFacts& facts);

  std::optional<uint64_t> size() const override { return parity_.layout().bytes; }
  size_t read_at(uint64_t offset, MutableBytes into) const override;

  const ByteSource& original() const { return *file_; }
  const ParityFile& parity() const { return parity_; }
  const Sectors& sectors() const { return sectors_; }
  Mender& mender() const { return mender_; }

  // Is called by each read that has mended something. Set it before threads share the object.
  std::function<void()> on_mended;

 private:
  std::shared_ptr<const ByteSource> file_;
  ParityFile parity_;
  Sectors sectors_;
  mutable Mender mender_;
};

}  // namespace harc
