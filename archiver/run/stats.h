// Where a pipeline's time went. The serial stages bound what more cores can gain.
#pragma once

#include <cstddef>

namespace harc {

struct Stats {
  size_t threads = 0;
  // CPU time. `plan` walks or reads the index; `commit` writes the archive or closes large files.
  double plan_seconds = 0;
  double parallel_seconds = 0;
  double commit_seconds = 0;
  double finish_seconds = 0;  // After the pipeline: the index, or links and directories.

  double serial_seconds() const { return plan_seconds + commit_seconds + finish_seconds; }
};

}  // namespace harc
