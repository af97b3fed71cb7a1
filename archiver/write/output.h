// Where an archive's bytes go. A file is published whole or not at all: written beside its
// target, flushed, renamed, and its folder flushed. Pipes and devices are written as they are.
#pragma once

#include <optional>

#include "archiver/bytes/sink.h"
#include "archiver/run/report.h"
#include "archiver/write/partial_file.h"

namespace harc {

// What an archive's name turns out to mean.
struct Target {
  std::string name;  // For messages.
  std::string path;  // With links followed; "-" for standard output.
  std::optional<io::Stat> existing;
  bool in_place = false;
  bool may_replace = true;  // Otherwise not even a file that appears during the run.
};

// Whether an archive of this name would share its way with what is printed.
bool is_standard_output(const std::string& path);

// Refuses a directory, and a block device without `force`. Changes nothing.
Target examine_target(const std::string& path, bool force);

// Also refuses a file that exists, without `force`.
Target examine_new_target(const std::string& path, bool force);

// Whether publishing one would replace the other.
bool names_one_file(const Target& a, const Target& b);

// Failures end the run.
class Output final : public ByteSink {
 public:
  // Refuses a terminal.
  Output(Target target, uint32_t mode, bool sync);

  // A place for scratch files, if there is one.
  std::string folder() const;
  io::Stat status() const;
  // Of the file that is being written.
  const std::string& path() const { return partial_ ? partial_->path() : target_.path; }

  // As far as that is allowed. If not even the group can be kept, it gets no permissions.
  void give_to_owner_of(const io::Stat& other);
  void write(ByteView bytes) override;
  // Ends the writing.
  void flush();
  // After flush(), if the target is not written in place. Close it before publishing.
  io::File open_to_read() const;
  // After flush(). A folder that cannot be flushed is too late to fail for, and is reported.
  void publish(Report& report);
  // After publish(): removes what killed runs left of this file. An archive has a sweep of its own.
  void sweep() const;

 private:
  int descriptor() const { return partial_ ? partial_->descriptor() : in_place_.get(); }

  Target target_;
  std::string failure_;
  uint32_t mode_;
  bool sync_;
  std::optional<PartialFile> partial_;
  io::File in_place_;
  uint64_t written_bytes_ = 0;
  uint64_t hinted_bytes_ = 0;
};

}  // namespace harc
