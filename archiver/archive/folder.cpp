#include "archiver/archive/folder.h"

#include "archiver/archive/archive_file.h"
#include "archiver/fs/paths.h"

namespace harc {

std::optional<ArchiveInFolder> identify_archive(const std::string& path) {
  try {
    const std::optional<ArchiveFile> file = open_archive_file(path);
    std::optional<format::Summary> summary = file ? file->any_summary() : std::nullopt;
    if (!summary) return std::nullopt;
    return ArchiveInFolder{path, io::id_of(file->status()), std::move(*summary)};
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::vector<ArchiveInFolder> archives_in(const std::string& folder) {
  std::vector<ArchiveInFolder> archives;
  for (const std::string& path : files_in(folder)) {
    if (is_partial_name(path)) continue;
    if (std::optional<ArchiveInFolder> archive = identify_archive(path))
      archives.push_back(std::move(*archive));
  }
  return archives;
}

}  // namespace harc
