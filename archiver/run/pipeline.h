// The one shape of all long work: plan (serial), work (parallel), commit (serial, in order).
// Tokens and workers are plain numbers. The caller owns what they stand for, so nothing leaks
// when a stage throws and oneTBB drops the tokens that it has parked.
#pragma once

#include <functional>

#include "archiver/run/stats.h"

namespace harc {

struct Stages {
  std::function<bool(size_t token)> plan;  // False when there is nothing left.
  std::function<void(size_t token, size_t worker)> work;
  std::function<void(size_t token)> commit;
};

// Tokens are numbered below this, and workers below `threads`. More tokens ride out a slow one
// better, and cost up to a block of memory each.
inline size_t token_count(size_t threads) {
  return threads == 1 ? 1 : 4 * threads;
}

// Returns only if every token was committed.
Stats run_pipeline(size_t threads, const Stages& stages);

// Lets a plan stage hand work(0) to work(count - 1) to threads that are idle. Outside a pipeline
// it is a plain loop.
void share_out(size_t count, const std::function<void(size_t)>& work);

double thread_cpu_seconds();

}  // namespace harc
