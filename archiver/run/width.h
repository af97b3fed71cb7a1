// How many workers a pipeline has. Where they compute, that is one for each CPU that the run may
// use. Where they mostly wait for a file system, it is as many as it takes to keep those CPUs busy.
#pragma once

#include <functional>
#include <mutex>

#include "archiver/fs/storage.h"

namespace harc {

// Tokens are numbered below this, if there is one worker for each thread. More tokens ride out a
// slow one better, and cost up to a block of memory each.
inline size_t token_count(size_t threads) {
  return threads == 1 ? 1 : 4 * threads;
}

// The bounds, which are known before a run. The caller needs this many workers and tokens.
struct Width {
  // Never more workers than threads.
  Width(size_t thread_count) : threads(thread_count), workers(thread_count) {}  // NOLINT: implicit
  // `bytes_each` is the most that a further worker and its two tokens may hold. `where` names the
  // storage that the next token will use, and is called in the plan stage's turn.
  Width(size_t thread_count, size_t bytes_each, std::function<Storage()> where);

  size_t tokens() const { return tokens_for(workers); }
  size_t tokens_for(size_t some_workers) const {
    return some_workers <= threads ? token_count(threads)
                                   : std::max(token_count(threads), 2 * some_workers);
  }

  size_t threads;
  size_t workers;
  std::function<Storage()> storage;
};

// The time that some work took, by what its thread did.
struct Effort {
  double computing = 0;
  double waiting = 0;  // For a file system. Waiting for a CPU does not count.
};

// Measures the calling thread from its construction on.
class EffortMeter {
 public:
  EffortMeter();
  Effort so_far() const;

  // For a thread that has slept until another had finished computing.
  static void excuse(double seconds);

 private:
  double clock_;
  double cpu_;
  double excused_;
  long sleeps_;
  long preemptions_;
};

double clock_seconds();
double thread_cpu_seconds();

// Chooses the number of workers as a run goes. Work that waits nine times as long as it computes
// needs ten workers to fill one CPU, and ten such workers fill no more than one.
class Governor {
 public:
  explicit Governor(const Width& width) : width_(width), workers_(width.threads) {}

  // From any thread.
  void note(Effort effort);
  // In the plan stage's turn. A change drains the pipeline, so small ones are not made.
  size_t workers(double now);

 private:
  void start_period(size_t workers, double now);

  const Width& width_;
  size_t workers_;
  Storage storage_ = Storage::sequential;
  double period_start_ = 0;
  std::mutex mutex_;
  Effort effort_;
  size_t samples_ = 0;
};

}  // namespace harc
