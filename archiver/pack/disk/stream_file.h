// Standard input, a shell command's output, a device or a FIFO, as the content of a file.
#pragma once

#include <sys/types.h>

#include <map>

#include "archiver/pack/entry_source.h"
#include "archiver/scan/sources.h"

namespace harc {

// Every failure ends the run: half a database dump is no backup.
class StreamFile final : public SourceFile {
 public:
  // With `waits`, a command gets its process now, and runs only at the first read.
  explicit StreamFile(const SourceRoot& start, bool waits = false);
  StreamFile(const StreamFile&) = delete;
  // Ends a command that is still running.
  ~StreamFile() override;

  // Gives less than was asked for only at the end, and only if the command succeeded.
  void read(uint64_t offset, size_t length, Buffer& into) override;

 private:
  void spawn(const std::string& command, bool waits);
  void await_command();

  std::string name_;
  io::File input_;
  io::File gate_;  // A line written to it lets the command run.
  pid_t child_ = 0;
};

using WaitingCommands = std::map<const SourceRoot*, std::unique_ptr<StreamFile>>;

}  // namespace harc
