// What differs between an archive and another, or the disk. Of two archives only the indexes are
// read, and an increment needs none of its bases. `visit` hears of each path in order, from one
// thread at a time.
#pragma once

#include "archiver/backup/difference.h"

namespace harc {

void diff_archives(const ReadOptions& first, const ReadOptions& second, Report& report,
                   const DifferenceVisitor& visit);

// Takes the sources as the pack did that made the archive, with its exclusions. Relative sources
// start in `directory`. Files that came from pipes have no place on the disk, and are passed over.
void diff_with_disk(const ReadOptions& archive, const std::vector<std::string>& sources,
                    const std::string& directory, Report& report, const DifferenceVisitor& visit);

// Whether a path is a pipe, or a file that starts or ends like an archive.
bool may_be_archive(const std::string& path);

}  // namespace harc
