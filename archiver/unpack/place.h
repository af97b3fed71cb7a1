// Where an entry goes in the destination.
#pragma once

#include "archiver/fs/directory_cursor.h"
#include "core/format/path.h"

namespace harc {

// What is known of the directory that an entry goes into.
struct FolderState {
  bool is_fresh = false;    // This run made it, so nothing should be in the way.
  bool is_blocked = false;  // It could not be made.
  bool passes_acl = false;  // It has a default ACL, which new entries inherit.
};

struct Place {
  std::string path;  // Below the destination.
  FolderState parent;

  int directory(DirectoryCursor& cursor) const { return cursor.at(format::parent_of(path)); }
  const char* name() const { return terminated_name(path); }
};

}  // namespace harc
