// File systems whose content the kernel makes up, and no restore could put back.
#pragma once

namespace harc {

// False in doubt, so that the directory is saved.
bool is_pseudo_file_system(int directory);

}  // namespace harc
