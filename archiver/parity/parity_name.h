// Which file holds an archive's parity.
#pragma once

#include <string>
#include <string_view>

namespace harc {

inline constexpr std::string_view kParitySuffix = ".parity";

// Beside the file itself, if `archive` is a link.
std::string parity_path_for(const std::string& archive);

// Whether a regular file of this name has a parity header anywhere. False in doubt.
bool is_parity_file(const std::string& path);

// Removes the parity file beside an archive that is gone or replaced. It would do no harm, so a
// failure is passed over.
void remove_parity_of(const std::string& archive);

}  // namespace harc
