// Computes lost sectors from the others of their code words.
#pragma once

#include <deque>
#include <map>
#include <mutex>
#include <set>

#include "archiver/parity/sectors.h"
#include "core/parity/code.h"

namespace harc {

// Thread-safe. It writes nothing, and keeps about one group's worth of what it has computed.
class Mender {
 public:
  explicit Mender(const Sectors& sectors) : sectors_(sectors), code_(layout().shape) {}

  // Replaces a sector of the run that is not sound. False if that cannot be done; the sector is
  // then as it was.
  bool mend(SectorRun& run, size_t index);

 private:
  using Sector = std::array<uint8_t, parity::kSectorBytes>;

  const parity::Layout& layout() const { return sectors_.parity().layout(); }
  // `ahead` sectors from this one on are likely to be wanted too. Valid until the next call.
  const Sector* compute(uint64_t sector, size_t ahead, bool only_own_group);
  void solve_words(const parity::Group& group, size_t first_word, size_t count);
  std::vector<std::vector<uint64_t>> take_out_known(const parity::Group& group, size_t first_word,
                                                    parity::Words& words);
  void keep(uint64_t number, const uint8_t* sector);

  const Sectors& sectors_;
  parity::Code code_;
  std::mutex mutex_;
  std::map<uint64_t, Sector> computed_;
  std::deque<uint64_t> oldest_first_;
  std::set<uint64_t> failed_words_;  // Each by its first sector.
};

// How many sectors of a run are not sound, from `index` on without a break.
size_t unsound_from(const SectorRun& run, size_t index);

}  // namespace harc
