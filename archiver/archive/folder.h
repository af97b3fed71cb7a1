// The archives in a folder, known by their content and never by their names.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "archiver/archive/read_options.h"
#include "archiver/fs/io.h"
#include "archiver/fs/partial_name.h"
#include "core/format/summary.h"

namespace harc {

struct ArchiveInFolder {
  std::string path;
  io::FileId id;
  format::Summary summary;  // Without totals if the archive's end is missing or damaged.
  bool is_locked = false;   // No key at hand opens it, so the summary is only its public one.
};

// Nothing if the file cannot be read as an archive, for whatever reason.
std::optional<ArchiveInFolder> identify_archive(const std::string& path,
                                                const std::shared_ptr<Keyring>& keys = {});

// Sorted by name, without partial files. Throws io::SystemError if the folder cannot be listed.
std::vector<ArchiveInFolder> archives_in(const std::string& folder,
                                         const std::shared_ptr<Keyring>& keys = {});

}  // namespace harc
