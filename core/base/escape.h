// Names are raw bytes. This makes one safe to print, on one line, without losing anything.
#pragma once

#include <string>
#include <string_view>

namespace harc {

bool is_utf8(std::string_view text);

// Leaves printable UTF-8 alone, and writes \\, \n, \r, \t or \xHH for every other byte, as
// `printf %b` reads them. The result does not depend on the locale.
std::string escape(std::string_view name);

// The escaped name in single quotes, for messages.
std::string quote(std::string_view name);

}  // namespace harc
