// Reads the parts of a parity file, any of which may be damaged, missing or unreadable.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <vector>

#include "archiver/bytes/source.h"
#include "core/parity/layout.h"

namespace harc {

// What the headers say.
struct ParityFacts {
  parity::Shape shape;
  parity::Head head{};
  std::optional<uint64_t> protected_bytes;  // Nothing if the file has lost its end.
  uint64_t lost_start = 0;                  // By how much its parts lie before their places.
};

// Nothing if no header is intact. It looks at both ends, and with `search` everywhere.
std::optional<ParityFacts> read_parity_facts(const ByteSource& file, bool search);

// Thread-safe.
class ParityFile {
 public:
  // `bytes` is the protected file's size, for when the facts lack it.
  ParityFile(std::shared_ptr<const ByteSource> file, const ParityFacts& facts, uint64_t bytes);

  const parity::Layout& layout() const { return layout_; }
  const parity::Head& head() const { return facts_.head; }

  // Nothing if every copy of that sector's checksum is lost.
  std::optional<uint32_t> sum_of(uint64_t sector) const;
  // False if the card is damaged. `into` has room for kCardBytes.
  bool read_card(const parity::Group& group, size_t card, uint8_t* into) const;
  // Whether all of the group's headers and tables are intact.
  bool has_all_copies(const parity::Group& group) const;
  bool has_its_size() const {
    return facts_.lost_start == 0 && file_->size() == layout_.parity_bytes();
  }

 private:
  bool read_part(uint64_t offset, MutableBytes into) const;

  std::shared_ptr<const ByteSource> file_;
  ParityFacts facts_;
  parity::Layout layout_;
  mutable std::mutex mutex_;
  mutable std::map<uint64_t, std::vector<uint8_t>> pages_;  // By first sector. Empty if lost.
};

}  // namespace harc
