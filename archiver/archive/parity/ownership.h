// Whether a parity file is this archive's. To the parity, a similar archive looks like a damaged
// one, and "mending" would turn it into the other. But damage does not write records with right
// checksums.
#pragma once

#include "archiver/parity/mended_file.h"

namespace harc {

enum class Scrutiny {
  ends,     // Settles it for archives that have an identity, and for encrypted ones.
  records,  // Reads the whole file.
};

// A reproducible archive has no identity, so all its records are compared in any case.
bool parity_is_own(const MendedFile& file, Scrutiny scrutiny);

}  // namespace harc
