// The one shape of all long work: plan (serial), work (parallel), commit (serial, in order).
// Tokens and workers are plain numbers. The caller owns what they stand for, so nothing leaks
// when a stage throws and oneTBB drops the tokens that it has parked.
#pragma once

#include <functional>

#include "archiver/run/stats.h"
#include "archiver/run/width.h"

namespace harc {

struct Stages {
  std::function<bool(size_t token)> plan;  // False when there is nothing left.
  std::function<void(size_t token, size_t worker)> work;
  std::function<void(size_t token)> commit;
};

// Tokens are numbered below width.tokens(), and workers below width.workers. Returns only if every
// token was committed.
Stats run_pipeline(const Width& width, const Stages& stages);

// Lets a plan stage hand work(0) to work(count - 1) to threads that are idle. Outside a pipeline
// it is a plain loop.
void share_out(size_t count, const std::function<void(size_t)>& work);

// How many threads share_out() has here, and whether some are there only to wait.
struct Sharing {
  size_t workers = 1;
  bool hides_latency = false;
};
Sharing sharing();

}  // namespace harc
