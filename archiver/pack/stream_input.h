// Standard input, a shell command's output, a device or a FIFO, as the content of a file.
#pragma once

#include <sys/types.h>

#include "archiver/pack/sources.h"

namespace harc {

// Every failure ends the run: half a database dump is no backup.
class StreamInput {
 public:
  explicit StreamInput(const Start& start);
  StreamInput(const StreamInput&) = delete;
  // Ends a command that is still running.
  ~StreamInput();

  // Returns less than was asked for only at the end, and only if the command succeeded.
  size_t read(MutableBytes into);

 private:
  void spawn(const std::string& command);
  void await_command();

  std::string name_;
  io::File input_;
  pid_t child_ = 0;
};

}  // namespace harc
