#include "archiver/run/width.h"

#include <sys/resource.h>

#include <algorithm>
#include <ctime>
#include <utility>

#include "archiver/run/threads.h"

namespace harc {
namespace {

// What all workers together may hold, once there are more of them than threads.
constexpr size_t kBytesForWaiting = size_t{72} << 20;
constexpr size_t kMostWaitingWorkers = 32;
// Shorter periods would follow every change between small and large files.
constexpr double kPeriodSeconds = 0.5;

thread_local double excused_seconds = 0;

double seconds_on(clockid_t clock) {
  timespec time{};
  ::clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
}

}  // namespace

double clock_seconds() {
  return seconds_on(CLOCK_MONOTONIC);
}

double thread_cpu_seconds() {
  return seconds_on(CLOCK_THREAD_CPUTIME_ID);
}

Width::Width(size_t thread_count, size_t bytes_each, std::function<Storage()> where)
    : threads(thread_count),
      workers(std::max(threads, choose_threads(std::clamp<size_t>(kBytesForWaiting / bytes_each, 1,
                                                                  kMostWaitingWorkers)))),
      storage(std::move(where)) {}

EffortMeter::EffortMeter()
    : clock_(clock_seconds()), cpu_(thread_cpu_seconds()), excused_(excused_seconds) {
  rusage usage{};
  ::getrusage(RUSAGE_THREAD, &usage);
  sleeps_ = usage.ru_nvcsw;
  preemptions_ = usage.ru_nivcsw;
}

Effort EffortMeter::so_far() const {
  const EffortMeter now;
  const double computing = now.cpu_ - cpu_;
  const double idle = std::max(0.0, now.clock_ - clock_ - computing - (now.excused_ - excused_));
  // Without delay accounting the kernel does not say how the idle time divides, only how often the
  // thread went to sleep and how often it lost its CPU.
  const auto sleeps = static_cast<double>(now.sleeps_ - sleeps_);
  const auto preemptions = static_cast<double>(now.preemptions_ - preemptions_);
  return {computing, sleeps == 0 ? 0 : idle * sleeps / (sleeps + preemptions)};
}

void EffortMeter::excuse(double seconds) {
  excused_seconds += seconds;
}

void Governor::note(Effort effort) {
  const std::lock_guard lock(mutex_);
  effort_.computing += effort.computing;
  effort_.waiting += effort.waiting;
  ++samples_;
}

size_t Governor::workers(double now) {
  if (width_.workers == width_.threads) return workers_;
  const Storage storage = width_.storage();
  const std::lock_guard lock(mutex_);
  if (std::exchange(storage_, storage) != storage) {
    // To find out first that a server is slow would take as long as a small job.
    start_period(storage == Storage::distant ? width_.workers : width_.threads, now);
  }
  if (storage == Storage::memory || storage == Storage::sequential || samples_ < workers_ ||
      now < period_start_ + kPeriodSeconds || effort_.computing <= 0)
    return workers_;
  const double needed =
      static_cast<double>(width_.threads) * (1 + effort_.waiting / effort_.computing);
  const double change = needed / static_cast<double>(workers_);
  const auto allowed = static_cast<size_t>(std::min(needed, static_cast<double>(width_.workers)));
  start_period(change > 1.5 || change < 0.75 ? allowed : workers_, now);
  return workers_;
}

void Governor::start_period(size_t workers, double now) {
  workers_ = workers;
  period_start_ = now;
  effort_ = {};
  samples_ = 0;
}

}  // namespace harc
