// Answers the kernel's requests from a tree. Nothing in a mount ever changes, so the kernel may
// keep every answer, and no request leaves anything behind: most files cost one request, a read.
#pragma once

#include "archiver/mount/content.h"
#include "archiver/mount/libfuse.h"
#include "archiver/mount/tree.h"

namespace harc::mount {

// The user data of the session.
struct Served {
  Tree tree;
  ContentReader content;
  Report& report;
  uint64_t kernel_abilities = 0;
  // The kernel tries a failed read again page by page, which is worth one message.
  std::atomic<uint64_t> last_failed_inode = 0;
};

fuse_lowlevel_ops request_handlers();

}  // namespace harc::mount
