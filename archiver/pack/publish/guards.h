// The checks that keep a bad night from replacing a good archive. Each throws to refuse.
#pragma once

#include "archiver/pack/earlier/earlier_archive.h"
#include "archiver/pack/entry_source.h"
#include "archiver/pack/pack.h"
#include "archiver/write/output.h"

namespace harc {

// --require and --require-mount.
void check_requirements(const PackOptions& options);

// Whether the file that is at the target may go.
void check_replacement(const Target& target, const PackOptions& options, const EntrySource& source,
                       const format::Summary& summary, const EarlierArchive* earlier,
                       Report& report);

// --max-shrink.
class ShrinkGuard {
 public:
  // Finds the archive to compare with: the earlier one of `earlier`, or the newest of the series.
  // Where that is out of reach or encrypted, the catalog that the run replaces stands in for it.
  ShrinkGuard(const PackOptions& options, const Target& target, const format::Summary& summary,
              const EarlierArchive* earlier);

  void check(const format::Totals& now) const;
  // For a finished archive. It has work to do only if there were no totals to be had.
  void check_size(uint64_t archive_bytes) const;

 private:
  void compare(uint64_t before, uint64_t after, std::string_view unit) const;

  double max_percent_ = 0;
  uint64_t archive_bytes_before_ = 0;
  std::string reference_;
  format::Totals before_;
};

}  // namespace harc
