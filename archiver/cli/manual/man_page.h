// harc(1) in roff, made from the table of commands.
#pragma once

#include <string>

namespace harc::cli {

std::string man_page();

}  // namespace harc::cli
