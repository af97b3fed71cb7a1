// The checks that keep a bad night from replacing a good archive. Each throws to refuse.
#pragma once

#include "archiver/pack/history.h"
#include "archiver/write/output.h"

namespace harc {

// --require and --require-mount.
void check_requirements(const PackOptions& options);

// Whether the file that is at the target may go.
void check_replacement(const Target& target, const PackOptions& options, const Sources& sources,
                       const format::Summary& summary, const History* history);

// --max-shrink.
class ShrinkGuard {
 public:
  // Finds the archive to compare with: the earlier one of `history`, or the newest of the series.
  ShrinkGuard(const PackOptions& options, const Target& target, const format::Summary& summary,
              const History* history);

  void check(const format::Totals& now) const;

 private:
  double max_percent_ = 0;
  std::string reference_;
  format::Totals before_;
};

}  // namespace harc
