// Unpacking: from an archive to a tree under one destination, and nowhere else.
#pragma once

#include "archiver/archive/read_options.h"
#include "archiver/run/report.h"
#include "archiver/run/stats.h"

namespace harc {

enum class Ownership { by_number, by_name, none };

struct UnpackOptions {
  ReadOptions read;
  Selection selection;
  std::string destination = ".";
  size_t strip_components = 0;
  Ownership ownership = Ownership::by_number;
  bool attributes = true;                        // ACLs go with the owners, and not with this.
  std::vector<std::string> excluded_attributes;  // Patterns for fnmatch.
  bool overwrite = false;
  bool clears_folder_attributes = false;  // An existing folder loses those that are not stored.
  bool dry_run = false;
  bool sync = true;
  // If set, it gets the stored path of each entry in whose place a folder with content stands, and
  // the report does not. One call at a time.
  std::function<void(const std::string&)> on_folder_in_the_way;
};

struct UnpackResult {
  uint64_t entries = 0;  // Restored, or found to be there already.
  uint64_t bytes = 0;
  Stats stats;
};

class Archive;

UnpackResult unpack(const UnpackOptions& options, Report& report);
UnpackResult unpack(std::shared_ptr<const Archive> archive, const UnpackOptions& options,
                    Report& report);

}  // namespace harc
