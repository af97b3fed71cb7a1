// Compares a whole file with its parity, and both with their checksums.
#pragma once

#include "archiver/parity/mended_file.h"
#include "archiver/run/report.h"

namespace harc {

struct Scrub {
  std::vector<std::pair<uint64_t, uint64_t>>
      unsound;  // Stretches of sectors: the first, and the end.
  uint64_t damaged_sectors = 0;
  uint64_t unreadable_sectors = 0;  // Among those.
  uint64_t unchecked_sectors = 0;
  bool has_its_size = true;
  bool parity_is_sound = true;
  // How many more sectors the worst code word could lose, and what share that is of what it could
  // when both files were new.
  uint32_t margin_sectors = UINT32_MAX;
  double margin_share = 1;

  bool found_damage() const { return damaged_sectors != 0 || !has_its_size; }
};

Scrub scrub(const MendedFile& file, Report& report);

// Calls visit(the run, an index in it) for each sector of `unsound`, as the file has it now.
void for_each_unsound(const MendedFile& file, const Scrub& scrub,
                      const std::function<void(SectorRun&, size_t)>& visit);

}  // namespace harc
