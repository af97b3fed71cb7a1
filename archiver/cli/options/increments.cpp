#include "archiver/cli/options/increments.h"

#include "archiver/cli/options/reading.h"

namespace harc::cli {

OptionGroup increment_group() {
  return {
      "Building on an earlier archive",
      {{"since", 0, "BASE",
        "Make an increment on this archive, or on the one that this catalog describes",
        PathKind::file},
       {"reuse", 0, "PREVIOUS", "Copy unchanged files' blocks from this archive", PathKind::file},
       {"catalog", 0, "FILE", "Also write the new archive's catalog, for the next --since",
        PathKind::file},
       {"checksum", 0, "", "Read every file, whatever its times say"},
       base_dir_option()}};
}

void apply_increment_options(const Arguments& arguments, PackOptions& options) {
  options.since = arguments.value("since");
  options.reuse = arguments.value("reuse");
  options.catalog = arguments.value("catalog");
  options.checksum = arguments.has("checksum");
  options.base_directories = arguments.values("base-dir");
}

}  // namespace harc::cli
