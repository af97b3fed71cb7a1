// One file, folder or other entry of a mount.
#pragma once

#include "archiver/mount/archive_index.h"

namespace harc::mount {

struct Node {
  uint64_t inode = 0;
  ArchiveIndex* index = nullptr;  // Null for the folder of nights and the links in it.
  Row row;  // Its first, or its leader's. Without a segment if no archive stores it.

  const format::Entry& entry() const { return *row.entry; }
};

}  // namespace harc::mount
