// One entry on its way into an archive.
#pragma once

#include "archiver/scan/walked_entry.h"

namespace harc {

// What an earlier archive holds under a file's path.
struct Previous {
  // Path, size, mtime, ctime and inode number are as they were, and every piece is at hand.
  bool unchanged = false;
  std::vector<format::Attribute> attributes;
  std::vector<format::Extent> extents;  // With the numbers of EarlierArchive::chain().
};

struct Task {
  format::Entry row;       // As far as it is known before anything is read. It has no extents.
  bool is_stream = false;  // Its size is not known, and it can be read only once, in order.
  WalkedEntry found;       // If it comes from the disk.
  std::optional<Previous> previous;

  bool has_content() const { return row.is_present() && row.has_content(); }
  bool is_unchanged() const { return previous && previous->unchanged; }
};

}  // namespace harc
