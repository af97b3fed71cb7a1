#include "archiver/fs/background.h"

#include <syslog.h>
#include <unistd.h>

#include "archiver/fs/io.h"

namespace harc::io {

void continue_in_background() {
  must(::daemon(0, 0), "go into the background");
}

void log_to_system(const std::string& message) {
  ::openlog("harc", LOG_PID, LOG_USER);
  ::syslog(LOG_WARNING, "%s", message.c_str());
}

}  // namespace harc::io
