// Importing: from a tar to one published archive, with nothing unpacked on the way.
#pragma once

#include "archiver/pack/pack.h"

namespace harc::tar {

// `tar` may be "-". Of the options, those about sources and earlier archives do not apply. A tar
// that is damaged, cut off or unsafe throws Error::Kind::invalid, before any byte of the archive is
// written.
PackResult import_tar(const std::string& tar, const PackOptions& options, Report& report);

}  // namespace harc::tar
