// The names under which a folder's archives are shown.
#pragma once

#include <map>

#include "archiver/archive/folder.h"
#include "archiver/archive/read_options.h"
#include "archiver/run/report.h"

namespace harc::mount {

struct Nights {
  std::map<std::string, ArchiveInFolder> archives;  // As SERIES-2030-01-31T033000Z.
  // From "latest" to the newest whole archive that is not dated in the future. With several series,
  // each has a SERIES-latest too.
  std::map<std::string, std::string> links;
};

Nights name_nights(std::vector<ArchiveInFolder> archives);

// Tells of those that are cut short, lack a base or are dated in the future, and of files named
// like archives that are none.
void warn_of_broken_nights(const ReadOptions& options, const std::vector<ArchiveInFolder>& archives,
                           Report& report);

}  // namespace harc::mount
