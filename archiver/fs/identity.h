// Whether two directory entries are one file. Device and inode number alone do not say so: seen
// through NFS or FUSE, all subvolumes of a btrfs share one device number and repeat their inode
// numbers, and exFAT and FUSE give a number to another file once the first has left the cache.
#pragma once

#include "archiver/fs/io.h"

namespace harc::io {

enum class Sameness {
  different,
  // Numbers, type, owner, size and times agree, and nothing more can be found out. So it is with
  // two hard links on most FUSE file systems, but also with two files written in one clock tick.
  alike,
  same,
};

// The facts of Sameness::alike, for when one of the two can no longer be opened.
bool look_alike(const Stat& a, const Stat& b);

// Takes any descriptors, also those of try_locate(). Whoever deletes, or leaves content unread,
// should insist on `same`; whoever refuses to overwrite should accept only `different`. Throws
// SystemError.
Sameness compare_files(int a, int b);

// What an NFS server would call the entry; without a name, `directory` itself. It holds the
// subvolume and the inode's generation, so no two files on one device share it. But FUSE and some
// NFS exports give each name of a file its own. Empty where there is none, as on SMB.
std::string handle_of(int directory, const char* name = "");

// A descriptor that names an entry without opening it: no server or device hears of it. With
// `flags` of 0, a link is followed. On failure the file is false and errno is set.
File try_locate(int directory, const char* name, int flags = O_NOFOLLOW);

// Whether this is a local file system on which no two files that exist at one time have the same
// device and inode number. False in doubt.
bool has_unique_inode_numbers(int descriptor);

}  // namespace harc::io
