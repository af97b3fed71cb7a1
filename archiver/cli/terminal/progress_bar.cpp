#include "archiver/cli/terminal/progress_bar.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "archiver/cli/terminal/console.h"
#include "archiver/cli/terminal/table.h"
#include "archiver/cli/terminal/units.h"
#include "archiver/cli/terminal/wording.h"
#include "archiver/fs/terminal.h"
#include "archiver/run/threads.h"

namespace harc::cli {
namespace {

using namespace std::chrono_literals;

constexpr auto kFirstDrawing = 400ms;
constexpr auto kBetweenDrawings = 150ms;
constexpr size_t kNarrowestBar = 8;
constexpr size_t kWidestBar = 40;

std::string time_left(double seconds) {
  if (seconds < 59) return fmt::format("{} s", std::ceil(seconds));
  return seconds < 100 * 3600 ? format_duration(seconds) : "days";
}

// The figures, most useful first. Their widths are fixed so that the line does not jitter.
std::vector<std::string> figures(const Report& report, uint64_t done, uint64_t total,
                                 double seconds) {
  const double rate = static_cast<double>(done) / seconds;
  const std::string speed = fmt::format("{:>8}/s", format_size(static_cast<uint64_t>(rate)));
  if (total == 0 || done == 0) {
    return {fmt::format("{:>8}", format_size(done)), speed,
            counted(report.entries_done, "entry", "entries")};
  }
  return {fmt::format("{:3.0f}%", 100 * share(done, total)),
          fmt::format("{:>7} left", time_left(static_cast<double>(total - done) / rate)), speed,
          fmt::format("{:>8} of {}", format_size(done), format_size(total))};
}

std::string progress_line(std::string_view verb, const Report& report, double seconds) {
  const uint64_t done = report.bytes_done;
  // A live tree can outgrow its estimate.
  const uint64_t total = report.bytes_total == 0 ? 0 : std::max(report.bytes_total.load(), done);
  // Writing in the last column would wrap the line, and erasing it would then fail.
  const size_t columns = columns_of(Stream::error) - 1;
  if (verb.size() > columns) return {};
  size_t free_columns = columns - verb.size();
  std::string text;
  const std::vector<std::string> all = figures(report, done, total, seconds);
  for (const std::string& figure : all) {
    // The bar is worth more than the last figure.
    const size_t kept_free = total != 0 && &figure == &all.back() ? kNarrowestBar + 3 : 0;
    if (figure.size() + 2 + kept_free > free_columns) break;
    text += "  " + figure;
    free_columns -= figure.size() + 2;
  }
  if (total == 0 || free_columns < kNarrowestBar + 3) return std::string(verb) + text;
  const std::string bar = draw_bar(share(done, total), std::min(free_columns - 3, kWidestBar));
  return fmt::format("{} [{}]{}", verb, styled(Stream::error, Style::cyan, bar), text);
}

}  // namespace

ProgressBar::ProgressBar(std::string_view verb, const Report& report)
    : thread_(try_start_thread([this, verb, &report] { redraw_until_stopped(verb, report); })) {}

ProgressBar::~ProgressBar() {
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
  }
  stopping_.notify_one();
  if (thread_.joinable()) thread_.join();
  show_status("");
}

void ProgressBar::redraw_until_stopped(std::string_view verb, const Report& report) {
  const Stopwatch stopwatch;
  std::unique_lock lock(mutex_);
  for (auto pause = kFirstDrawing; !stopping_.wait_for(lock, pause, [&] { return stopped_; });
       pause = kBetweenDrawings) {
    if (!io::runs_in_background(STDERR_FILENO))
      show_status(progress_line(verb, report, stopwatch.seconds()));
  }
}

}  // namespace harc::cli
