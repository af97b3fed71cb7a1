// A protected file as sectors, each checked against its parity file's checksum.
#pragma once

#include <memory>
#include <vector>

#include "archiver/parity/parity_file.h"
#include "core/base/buffer.h"

namespace harc {

enum class SectorState : uint8_t {
  sound,
  unchecked,  // Its checksum is lost.
  wrong,
  missing,     // Some of it is cut off.
  unreadable,  // The file system gave an error.
};

// Sectors in a row. Whatever could not be read is zeros.
struct SectorRun {
  uint64_t first = 0;
  Buffer bytes;
  std::vector<SectorState> states;

  uint8_t* sector(size_t index) { return bytes.data() + index * parity::kSectorBytes; }
};

// Thread-safe.
class Sectors {
 public:
  // Finds out at which end a file that is too short has lost its bytes.
  Sectors(std::shared_ptr<const ByteSource> file, const ParityFile& parity);

  const ParityFile& parity() const { return parity_; }
  uint64_t lost_start() const { return lost_start_; }

  void read(uint64_t first, size_t count, SectorRun& run) const;
  // How many of a few sectors from all over the file are sound.
  size_t sound_samples() const;

 private:
  SectorState read_bytes(uint64_t first, MutableBytes into) const;

  std::shared_ptr<const ByteSource> file_;
  const ParityFile& parity_;
  uint64_t lost_start_ = 0;
};

}  // namespace harc
