#include "archiver/parity/sectors.h"

#include <algorithm>

#include "archiver/fs/io.h"

namespace harc {

using parity::kSectorBytes;

Sectors::Sectors(std::shared_ptr<const ByteSource> file, const ParityFile& parity)
    : file_(std::move(file)), parity_(parity) {
  const uint64_t size = file_->size().value();
  if (size == 0 || size >= parity.layout().bytes) return;
  const size_t in_place = sound_samples();
  lost_start_ = parity.layout().bytes - size;
  if (sound_samples() <= in_place) lost_start_ = 0;
}

// Gives `unchecked` if all the bytes were there.
SectorState Sectors::read_bytes(uint64_t first, MutableBytes into) const {
  const uint64_t offset = first * kSectorBytes;
  const size_t wanted = std::min<uint64_t>(into.size(), parity_.layout().bytes - offset);
  const size_t skipped = std::min<uint64_t>(wanted, lost_start_ - std::min(lost_start_, offset));
  size_t count = 0;
  SectorState state = SectorState::unreadable;
  try {
    if (skipped != wanted)
      count =
          file_->read_at(offset + skipped - lost_start_, into.subspan(skipped, wanted - skipped));
    state = count == wanted ? SectorState::unchecked : SectorState::missing;
  } catch (const io::SystemError&) {
    count = 0;
  }
  std::ranges::fill(into.first(skipped), 0);
  std::ranges::fill(into.subspan(skipped + count), 0);
  return state;
}

void Sectors::read(uint64_t first, size_t count, SectorRun& run) const {
  run.first = first;
  run.bytes.clear();
  run.bytes.resize(count * kSectorBytes);
  run.states.assign(count, read_bytes(first, run.bytes.span()));
  for (size_t i = 0; i < count; ++i) {
    SectorState& state = run.states[i];
    if (state != SectorState::unchecked && count > 1)
      state = read_bytes(first + i, {run.sector(i), kSectorBytes});
    if (state != SectorState::unchecked) continue;
    if (const std::optional<uint32_t> sum = parity_.sum_of(first + i))
      state = *sum == parity::sector_sum(run.sector(i), first + i) ? SectorState::sound
                                                                   : SectorState::wrong;
  }
}

size_t Sectors::sound_samples() const {
  const uint64_t total = parity_.layout().sectors();
  const uint64_t samples = std::min<uint64_t>(total, 32);
  size_t sound = 0;
  SectorRun run;
  for (uint64_t i = 0; i < samples; ++i) {
    read(i * total / samples, 1, run);
    if (run.states[0] == SectorState::sound) ++sound;
  }
  return sound;
}

}  // namespace harc
