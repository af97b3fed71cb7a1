// File systems that take different names for one: exFAT, SMB, and others that ignore case.
#pragma once

#include <string>
#include <string_view>

namespace harc::io {

// What is left of a name however a file system folds case and accents, or drops final dots. Names
// that differ in it are never one entry.
std::string sure_part_of(std::string_view name);

// Whether an open folder is known to keep apart all names whose bytes differ.
bool keeps_names_apart(int directory);

}  // namespace harc::io
