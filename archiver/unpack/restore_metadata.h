// Puts an entry's metadata on an inode, in the one order that loses nothing: the owner first,
// which clears capabilities and setuid bits; then attributes, while the mode still allows them;
// then the mode; the mtime last. What cannot be set is reported, and the rest is still done.
#pragma once

#include "archiver/fs/attributes.h"
#include "archiver/fs/owners.h"
#include "archiver/unpack/restore_context.h"

namespace harc {

// `may_have_acls` says that the inode may have ACLs that the entry lacks.
void apply_metadata(RestoreContext& context, const Inode& inode, const format::Entry& entry,
                    bool may_have_acls);

// Whether an inode has the type and metadata that a restore by this user would give it.
bool has_metadata(const RestoreContext& context, const Inode& inode, const io::Stat& status,
                  const format::Entry& entry);

// Removes the attributes that the entry lacks, other than those that the system or the options
// keep.
void remove_other_attributes(RestoreContext& context, const Inode& inode,
                             const format::Entry& entry);

}  // namespace harc
