// Completion scripts for three shells, made from the table of commands.
#pragma once

#include <string>

namespace harc::cli {

std::string bash_completion();
std::string zsh_completion();
std::string fish_completion();

}  // namespace harc::cli
