// What lies in a backup folder, as far as it matters to pruning. Files that are plainly no
// archives do not.
#pragma once

#include <map>

#include "archiver/archive/folder.h"

namespace harc {

struct FolderItem {
  std::string path;
  format::Time written;
  uint64_t bytes = 0;
  bool is_link = false;
  bool is_elsewhere = false;  // In another folder, where it only serves as a base.
  // Nothing if the file seems to be an archive and no more can be said, or if `trouble`.
  std::optional<format::Summary> summary;
  std::string trouble;            // Why a file that may be a sound archive cannot be read.
  bool lacks_key = false;         // That is the trouble.
  bool may_be_increment = false;  // Though it has no summary to name its bases.

  bool is_whole() const { return summary && summary->totals; }
};

// Descriptors by path.
using LockedFiles = std::map<std::string, io::File>;

// Sorted by name. Fails the run if the folder cannot be listed. Files that we have locked are read
// through their own descriptors, since SMB lets no other read them.
std::vector<FolderItem> items_in(const std::string& folder, const std::shared_ptr<Keyring>& keys,
                                 const LockedFiles& locked = {});

}  // namespace harc
