// Where an entry goes in the destination.
#pragma once

#include "archiver/fs/directory_cursor.h"
#include "core/format/path.h"

namespace harc {

// What is known of the directory that an entry goes into.
struct FolderState {
  // This run made it. In a Place, more widely: nothing from before the run has the entry's name.
  bool is_fresh = false;
  bool is_blocked = false;  // It could not be made.
  bool passes_acl = false;  // It has a default ACL, which new entries inherit.
  bool is_remote = false;   // See fs/remote.h. What is put into it must be flushed by itself.
  // rclone takes a file only from front to back, without holes, and forgets a folder's mtime.
  bool is_object_store = false;
};

struct Place {
  std::string path;  // Below the destination.
  FolderState parent;

  int directory(DirectoryCursor& cursor) const { return cursor.at(format::parent_of(path)); }
  const char* name() const { return terminated_name(path); }
};

}  // namespace harc
