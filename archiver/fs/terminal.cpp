#include "archiver/fs/terminal.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <charconv>
#include <cstdlib>
#include <cstring>

namespace harc::io {

void occupy_standard_streams() {
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; ++stream) {
    if (::fcntl(stream, F_GETFD) < 0) {
      ::open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
  }
}

int take_descriptor(const char* variable) {
  const char* value = std::getenv(variable);
  if (value == nullptr) return -1;
  int descriptor = -1;
  std::from_chars(value, value + std::strlen(value), descriptor);
  ::unsetenv(variable);
  return descriptor > STDERR_FILENO && ::fcntl(descriptor, F_SETFD, FD_CLOEXEC) == 0 ? descriptor
                                                                                     : -1;
}

bool is_terminal(int descriptor) {
  return ::isatty(descriptor) != 0;
}

std::optional<size_t> terminal_columns(int descriptor) {
  winsize size{};
  if (::ioctl(descriptor, TIOCGWINSZ, &size) != 0 || size.ws_col == 0) return std::nullopt;
  return size.ws_col;
}

bool runs_in_background(int descriptor) {
  const pid_t foreground = ::tcgetpgrp(descriptor);
  return foreground > 0 && foreground != ::getpgrp();
}

}  // namespace harc::io
