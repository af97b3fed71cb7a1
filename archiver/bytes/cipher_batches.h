// How a stream, which passes through one thread, still keeps many busy with its cipher.
#pragma once

#include <algorithm>
#include <future>

namespace harc {

// About a millisecond of work, beside which starting a thread for it costs little.
inline constexpr size_t kChunksPerBatch = 16;

// More than this would only cost memory: no one thread feeds them.
inline size_t batches_in_flight(size_t threads) {
  return threads <= 1 ? 0 : std::min<size_t>(threads, 16);
}

// If no thread is wanted or to be had, the work is done by whoever asks for its result. It is
// copied, since std::async may lose what it has moved into a thread that then fails to start.
template <typename Work>
auto start_batch(size_t threads, const Work& work) {
  const std::launch policy = threads <= 1 ? std::launch::deferred : std::launch::async;
  return std::async(policy | std::launch::deferred, work);
}

}  // namespace harc
