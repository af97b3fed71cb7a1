#include "archiver/archive/folder.h"

#include "archiver/archive/archive_file.h"
#include "archiver/fs/paths.h"

namespace harc {

std::optional<ArchiveInFolder> identify_archive(const std::string& path,
                                                const std::shared_ptr<Keyring>& keys) {
  try {
    const std::optional<ArchiveFile> file = open_archive_file(path, {.keys = keys});
    std::optional<format::Summary> summary = file ? file->any_summary() : std::nullopt;
    if (!summary) return std::nullopt;
    return ArchiveInFolder{path, io::id_of(file->status()), std::move(*summary), file->is_locked()};
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::vector<ArchiveInFolder> archives_in(const std::string& folder,
                                         const std::shared_ptr<Keyring>& keys) {
  std::vector<ArchiveInFolder> archives;
  for (const std::string& path : files_in(folder)) {
    if (is_partial_name(path)) continue;
    if (std::optional<ArchiveInFolder> archive = identify_archive(path, keys))
      archives.push_back(std::move(*archive));
  }
  return archives;
}

}  // namespace harc
