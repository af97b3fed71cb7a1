// A file that is written beside an archive and published after it: its parity or its catalog. The
// backup matters more, so a failure drops the companion, and is reported once the archive is safe.
#pragma once

#include <optional>
#include <string>

#include "archiver/run/report.h"
#include "core/base/error.h"

namespace harc {

template <typename Writer>
class Companion {
 public:
  // `what` names it in a message.
  explicit Companion(std::string what) : what_(std::move(what)) {}

  template <typename... Arguments>
  void open(Arguments&&... arguments) {
    guard([&] { writer_.emplace(std::forward<Arguments>(arguments)...); });
  }

  // Calls step(the writer), unless it was never opened or has failed.
  template <typename Step>
  void use(Step step) {
    if (writer_) guard([&] { step(*writer_); });
  }

  template <typename Step>
  void guard(Step step) {
    try {
      step();
    } catch (const Error& error) {
      failure_ = error.what();
      writer_.reset();
    }
  }

  void report_failure(Report& report) const {
    if (!failure_.empty())
      report.problem(ProblemKind::not_published, "",
                     "the archive is complete, but its " + what_ + " is not: " + failure_);
  }

 private:
  std::string what_;
  std::optional<Writer> writer_;
  std::string failure_;
};

}  // namespace harc
