// Comparing two entries on the disk.
#pragma once

#include "archiver/fs/attributes.h"

namespace harc {

// Whether two names that are no folders have the same metadata, attributes and bytes, so that
// nothing is lost if they become one file. Throws io::SystemError.
bool hold_the_same(const Inode& first, const Inode& second);

}  // namespace harc
