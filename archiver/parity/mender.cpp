#include "archiver/parity/mender.h"

#include <algorithm>
#include <cstring>

namespace harc {

using parity::kSectorBytes;

namespace {

// A burst damages neighbouring words. Solving them together makes the reads long.
constexpr size_t kMaxCardsAtOnce = 768;
constexpr size_t kMaxComputedSectors = parity::kMaxGroupCards + 2 * kMaxCardsAtOnce;

}  // namespace

size_t unsound_from(const SectorRun& run, size_t index) {
  const auto start = run.states.begin() + static_cast<ptrdiff_t>(index);
  return static_cast<size_t>(std::find(start, run.states.end(), SectorState::sound) - start);
}

bool Mender::mend(SectorRun& run, size_t index) {
  const std::lock_guard lock(mutex_);
  const Sector* const sector = compute(run.first + index, unsound_from(run, index), false);
  if (sector != nullptr) std::ranges::copy(*sector, run.sector(index));
  return sector != nullptr;
}

const Mender::Sector* Mender::compute(uint64_t sector, size_t ahead, bool only_own_group) {
  const uint64_t own = sector / layout().shape.group_sectors();
  const bool has_second_cover = !only_own_group && own != 0 && own + 1 == layout().groups();
  for (uint64_t back = 0; back <= (has_second_cover ? 1 : 0) && !computed_.contains(sector);
       ++back) {
    const parity::Group group = layout().group(own - back);
    const size_t word = sector % group.words;
    if (failed_words_.contains(group.first + word)) continue;
    solve_words(group, word, std::min({ahead, group.words - word, kMaxCardsAtOnce / group.rows}));
  }
  const auto found = computed_.find(sector);
  return found == computed_.end() ? nullptr : &found->second;
}

void Mender::solve_words(const parity::Group& group, size_t first_word, size_t count) {
  parity::Words words(group.rows);
  words.grow_to(count);
  std::vector<std::vector<uint32_t>> sound_rows(count);
  for (uint32_t row = 0; row < group.rows; ++row) {
    for (size_t i = 0; i < count; ++i) {
      // A card's checksum fits into the space after a sector.
      if (sectors_.parity().read_card(group, row * group.words + first_word + i,
                                      words.sector(i, row)))
        sound_rows[i].push_back(row);
    }
  }
  if (sound_rows[0].empty()) {
    failed_words_.insert(group.first + first_word);
    return;
  }

  const std::vector<std::vector<uint64_t>> lost = take_out_known(group, first_word, words);
  Buffer results(group.rows * kSectorBytes);
  for (size_t i = 0; i < count; ++i) {
    if (lost[i].empty()) continue;
    const auto has_sum = [&](uint64_t number) {
      return sectors_.parity().sum_of(number).has_value();
    };
    const bool can_be_trusted =
        group.covered_end == group.end() || std::ranges::any_of(lost[i], has_sum);
    bool is_solved = can_be_trusted && lost[i].size() <= sound_rows[i].size() &&
                     code_.solve(words, i, sound_rows[i], lost[i], results.data());
    for (size_t n = 0; is_solved && n < lost[i].size(); ++n) {
      const uint32_t sum = parity::sector_sum(results.data() + n * kSectorBytes, lost[i][n]);
      is_solved = sectors_.parity().sum_of(lost[i][n]).value_or(sum) == sum;
    }
    for (size_t n = 0; is_solved && n < lost[i].size(); ++n)
      keep(lost[i][n], results.data() + n * kSectorBytes);
    if (!is_solved) failed_words_.insert(group.first + first_word + i);
  }
}

// Returns the sectors that are still in each word.
std::vector<std::vector<uint64_t>> Mender::take_out_known(const parity::Group& group,
                                                          size_t first_word, parity::Words& words) {
  std::vector<std::vector<uint64_t>> lost(words.size());
  SectorRun run;
  for (uint64_t first = group.first + first_word; first < group.covered_end; first += group.words) {
    sectors_.read(first, std::min<uint64_t>(words.size(), group.covered_end - first), run);
    for (size_t i = 0; i < run.states.size(); ++i) {
      const uint8_t* known = run.states[i] == SectorState::sound ? run.sector(i) : nullptr;
      if (known == nullptr && first + i >= group.end()) {
        if (const Sector* sector = compute(first + i, unsound_from(run, i), true))
          known = sector->data();
      }
      // The last group may have lost its checksums. Those of the results will tell.
      if (known == nullptr && first + i >= group.end() && run.states[i] == SectorState::unchecked)
        known = run.sector(i);
      known != nullptr ? code_.add(known, first + i, words, i) : lost[i].push_back(first + i);
    }
  }
  return lost;
}

void Mender::keep(uint64_t number, const uint8_t* sector) {
  const auto [place, is_new] = computed_.try_emplace(number);
  if (!is_new) return;
  std::memcpy(place->second.data(), sector, kSectorBytes);
  oldest_first_.push_back(number);
  if (oldest_first_.size() <= kMaxComputedSectors) return;
  computed_.erase(oldest_first_.front());
  oldest_first_.pop_front();
}

}  // namespace harc
