// File systems whose files are kept by another machine or by a FUSE program. Much that holds on a
// local disk cannot be relied on there:
//
// - A lock may not reach other mounts (FUSE, NFS with nolock), or may keep every other descriptor
//   from reading, even in the same process (SMB).
// - A rename may delete its target and then fail, as SMB's does if the target is open.
// - One descriptor may not do for both writing and reading (rclone).
// - syncfs does not reach the server (FUSE, SMB).
// - Metadata may be accepted and not kept.
// - Inode numbers may repeat, and may differ between the hard links of one file.
#pragma once

#include <string>
#include <string_view>

namespace harc {

// True also if it cannot be found out, since the ways for such file systems work on all.
bool is_remote(int descriptor);
bool is_remote(const std::string& folder);

// A file that is deleted while it is open lives on under such a name, on NFS and FUSE.
bool is_name_of_deleted_file(std::string_view name);

}  // namespace harc
