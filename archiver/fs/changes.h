// The calls of the I/O layer that change names and metadata. Unless it says otherwise, each
// returns -1 and sets errno when it fails, since callers tell the causes apart. None follows a
// link in the last name.
#pragma once

#include "archiver/fs/io.h"

namespace harc::io {

long make_directory(int directory, const char* name, mode_t mode);
long make_symlink(int directory, const char* name, const char* target);
long make_node(int directory, const char* name, mode_t mode, dev_t device);

long link(int from_directory, const char* from, int directory, const char* name);
// Names a file that was opened with O_TMPFILE.
long link_unnamed(int file, int directory, const char* name);

// Without `replace`, a name that is taken gives EEXIST.
long rename(int directory, const char* from, const char* to, bool replace);

long remove(int directory, const char* name, int flags = 0);
// For cleaning up after a failure. It passes by the hook, so that a test in which every call fails
// still sees whether the cleaning was done. Safe in a signal handler.
void discard(int directory, const char* name);

long truncate(int file, uint64_t bytes);

// With an empty name, these three act on the descriptor itself.
long set_owner(int descriptor, const char* name, uid_t user, gid_t group);
long set_mode(int descriptor, const char* name, mode_t mode);
long set_mtime(int descriptor, const char* name, const timespec& time);

// Flushes all of the descriptor's file system, or with -1, every file system.
long sync_file_system(int descriptor);

// Whether we may add names to this folder.
bool is_writable(int directory);
// Whether a folder is marked with `chattr +a`, so that no name in it can be changed or removed.
bool is_append_only(const std::string& folder);
// True only if it is sure that nothing has this name.
bool is_missing(const std::string& path);

// Any other kind of file ignores this.
void widen_pipe(int pipe, size_t bytes);

// Hints about the page cache. An error that the first meets is still reported by sync().
void start_writeback(int file, uint64_t offset, uint64_t bytes);
void drop_cache(int file);

}  // namespace harc::io
