// Where one file system ends and another begins. A new device number does not say: btrfs gives one
// to each subvolume, and a bind mount has none of its own.
#pragma once

#include "archiver/fs/io.h"

namespace harc::io {

// Whether something is mounted on the entry, or will be when it is opened. Nothing if the kernel
// does not say, as before 5.8. This and the next ask no server, so a dead one does not stop them.
std::optional<bool> is_mount_point(int directory, const char* name);

// Whether the entry is a mount of another device than this one, or one that does not even say.
bool is_foreign_mount(int directory, const char* name, dev_t device);

// Does not ask the server of a mount, which may be this very process. False in doubt.
bool is_cached_as_directory(int directory, const char* name);

// The stat of a mount's top. Nothing if its server is gone, refuses us, or is silent for some
// seconds; a thread is then left to wait for it.
std::optional<Stat> stat_of_mount(int directory, const char* name);

// Whether an open directory is the top of a read-only btrfs snapshot. False in doubt.
bool is_read_only_snapshot(int directory);

// The name that a FUSE mount gives itself, such as "rclone". Empty for any other device.
// `root` is put before /proc.
std::string fuse_program_of(dev_t device, const std::string& root = {});

}  // namespace harc::io
