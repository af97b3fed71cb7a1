#include "archiver/recover/scrub.h"

#include <algorithm>

namespace harc {
namespace {

constexpr uint64_t kRunSectors = 256;

void note_sector(uint64_t number, SectorState state, Scrub& result) {
  ++(state == SectorState::unchecked ? result.unchecked_sectors : result.damaged_sectors);
  if (state == SectorState::unreadable) ++result.unreadable_sectors;
  // Stretches that are near each other are joined, so that memory does not grow with the damage.
  if (result.unsound.empty() || result.unsound.back().second + kRunSectors < number)
    result.unsound.emplace_back(number, number);
  result.unsound.back().second = number + 1;
}

void scrub_group(const MendedFile& file, const parity::Group& group, Scrub& result,
                 Report& report) {
  std::vector<uint32_t> losses(group.words);
  std::array<uint8_t, parity::kCardBytes> card{};
  for (size_t number = 0; number < group.cards(); ++number) {
    if (file.parity().read_card(group, number, card.data())) continue;
    ++losses[number % group.words];
    result.parity_is_sound = false;
  }
  result.parity_is_sound = result.parity_is_sound && file.parity().has_all_copies(group);

  SectorRun run;
  for (uint64_t first = group.first; first < group.end(); first += kRunSectors) {
    file.sectors().read(first, std::min(kRunSectors, group.end() - first), run);
    for (size_t i = 0; i < run.states.size(); ++i) {
      if (run.states[i] == SectorState::sound) continue;
      ++losses[(first + i) % group.words];
      note_sector(first + i, run.states[i], result);
    }
    report.bytes_done += run.bytes.size();
  }

  const uint32_t margin = group.rows - std::min(group.rows, std::ranges::max(losses));
  result.margin_sectors = std::min(result.margin_sectors, margin);
  result.margin_share = std::min(result.margin_share, static_cast<double>(margin) / group.rows);
}

}  // namespace

Scrub scrub(const MendedFile& file, Report& report) {
  const parity::Layout& layout = file.parity().layout();
  report.bytes_done = 0;
  report.bytes_total = layout.bytes;
  Scrub result{.has_its_size = file.original().size() == layout.bytes,
               .parity_is_sound = file.parity().has_its_size()};
  for (uint64_t number = 0; number < layout.groups(); ++number)
    scrub_group(file, layout.group(number), result, report);
  return result;
}

void for_each_unsound(const MendedFile& file, const Scrub& scrub,
                      const std::function<void(SectorRun&, size_t)>& visit) {
  SectorRun run;
  for (const auto& [start, end] : scrub.unsound) {
    for (uint64_t first = start; first < end; first += kRunSectors) {
      file.sectors().read(first, std::min(kRunSectors, end - first), run);
      for (size_t i = 0; i < run.states.size(); ++i) {
        if (run.states[i] != SectorState::sound) visit(run, i);
      }
    }
  }
}

}  // namespace harc
