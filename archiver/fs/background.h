// Going on without the terminal, as a mount does.
#pragma once

#include <string>

namespace harc::io {

// Returns only in a new process, which has its own session, / as its folder, and /dev/null as its
// standard streams. The caller's process ends with status 0, and runs no destructor. No other
// thread may be running. Throws SystemError, in the caller's process, if there can be no new one.
void continue_in_background();

// A warning for the system log, where such a process has to tell of its trouble.
void log_to_system(const std::string& message);

}  // namespace harc::io
