// Shows a report's progress on the terminal's status line, from a thread of its own, so that the
// workers only ever add to counters. Short runs end before it appears.
#pragma once

#include <condition_variable>
#include <mutex>
#include <string_view>
#include <thread>

#include "archiver/run/report.h"

namespace harc::cli {

class ProgressBar {
 public:
  // Both arguments must outlive the bar.
  ProgressBar(std::string_view verb, const Report& report);
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();  // Erases it.

 private:
  void redraw_until_stopped(std::string_view verb, const Report& report);

  std::mutex mutex_;
  std::condition_variable stopping_;
  bool stopped_ = false;
  std::jthread thread_;  // Where none can be had, there is no bar.
};

}  // namespace harc::cli
