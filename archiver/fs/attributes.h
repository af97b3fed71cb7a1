// Extended attributes, which on Linux carry ACLs and file capabilities too.
#pragma once

#include <vector>

#include "core/format/entry.h"

namespace harc {

// An open file, or a name in a directory for what cannot be opened: links, FIFOs, sockets, devices.
struct Inode {
  int descriptor = -1;
  const char* name = nullptr;
};

// Adds what can be read to `into`, sorted by name. Returns why the rest could not, or nothing.
// Throws io::SystemError only if a name has vanished.
std::string read_attributes(const Inode& inode, std::vector<format::Attribute>& into);

// Without the privilege for trusted.*, the kernel leaves them out of every list in silence.
bool sees_trusted_attributes();

void set_attribute(const Inode& inode, const format::Attribute& attribute);
// An attribute that is not there is no error.
void remove_attribute(const Inode& inode, std::string_view name);
// True also if that cannot be found out.
bool may_have_attribute(const Inode& inode, std::string_view name);

}  // namespace harc
