// Prints the problems of a run. Those that cost a file's content are each named at once. Those that
// tend to come by the thousand get a few examples, and a sum at the end.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "archiver/cli/report/json.h"
#include "archiver/cli/status.h"
#include "archiver/run/problem_text.h"

namespace harc::cli {

class ProblemLog {
 public:
  struct Settings {
    Role role = Role::reads;
    bool strict = false;
    bool quiet = false;
    bool verbose = false;
    bool keep_all = false;  // For JSON.
    std::string prefix;     // Of each message.
  };

  explicit ProblemLog(Settings settings) : settings_(std::move(settings)) {}

  // Not thread-safe; a Report calls it from one thread at a time.
  void add(const Problem& problem);
  void print_sums() const;

  Status status() const { return status_; }

  // These need Settings::keep_all.
  Json paths_as_json(ProblemKind kind) const;
  Json as_json() const;

 private:
  Status status_of(ProblemKind kind) const;
  void say(ProblemKind kind, const std::string& message) const;

  Settings settings_;
  Status status_ = Status::done;
  std::array<uint64_t, kProblemKinds> entries_{};
  std::vector<Problem> kept_;
};

}  // namespace harc::cli
