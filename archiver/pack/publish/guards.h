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
                       const format::Summary& summary, const EarlierArchive* earlier);

// --max-shrink.
class ShrinkGuard {
 public:
  // Finds the archive to compare with: the earlier one of `earlier`, or the newest of the series.
  // Where that is out of reach or encrypted, the catalog that the run replaces stands in for it.
  ShrinkGuard(const PackOptions& options, const Target& target, const format::Summary& summary,
              const EarlierArchive* earlier, Report& report);

  void check(const format::Totals& now) const;

 private:
  double max_percent_ = 0;
  std::string reference_;
  format::Totals before_;
};

}  // namespace harc
