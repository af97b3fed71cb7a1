#include "archiver/cli/options/guards.h"

namespace harc::cli {

OptionGroup guard_group() {
  return {
      "Guards",
      {{"require", 0, "PATH", "Fail unless this exists", PathKind::file, true},
       {"require-mount", 0, "PATH", "Fail unless this is a mount point", PathKind::folder, true},
       {"max-shrink", 0, "PERCENT", "Fail if the tree lost more than this since the last archive"},
       {"strict", 0, "", "Exit with 3 if anything changed or vanished while being packed"}}};
}

void apply_guard_options(const Arguments& arguments, PackOptions& options) {
  options.require = arguments.values("require");
  options.require_mount = arguments.values("require-mount");
  options.max_shrink_percent = arguments.percent("max-shrink");
}

}  // namespace harc::cli
