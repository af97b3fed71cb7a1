// Locks on whole files, with flock. A lock ends when its descriptor and all duplicates are closed.
#pragma once

#include "archiver/fs/io.h"

namespace harc::io {

enum class Lock {
  taken,
  held,         // By another descriptor.
  unsupported,  // The file system has no locks, so nobody else holds one either.
  failed,       // errno says why. Somebody may hold it, so this never permits a deletion.
};

// Neither waits. On NFS, the first needs a descriptor that may write, the second one that may read.
Lock lock_exclusively(int descriptor);
Lock lock_shared(int descriptor);

void wait_for_shared_lock(int descriptor);
void unlock(int descriptor);

// On SMB, a locked file can be read only through `file` and its duplicates.
struct LockedFile {
  File file;
  Lock lock = Lock::failed;
  int error = 0;  // If the lock failed.
};

// Opens an existing file, following no link, and tries to lock it exclusively.
LockedFile open_and_lock(const std::string& path);

}  // namespace harc::io
