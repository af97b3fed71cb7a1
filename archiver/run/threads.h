// How many threads a run gets, and how one is started.
#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <optional>
#include <string>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace harc {

inline constexpr size_t kMaxThreads = 1024;

// `requested`, or for 0 what CPU affinity and cgroup quotas allow; fewer if the limit on open
// files, which this raises as far as it may, would not feed them.
size_t choose_threads(size_t requested);

// The tightest CPU quota on this process's cgroup and its ancestors, v1 or v2, in whole CPUs
// rounded up. `root` is put before /proc and /sys.
std::optional<size_t> cgroup_cpu_quota(const std::string& root = {});

// A thread that is not joinable if the system allows no more, as under `ulimit -u` or a container's
// limit on processes. No run may fail for that, so every caller has a way to do without.
template <typename Work>
std::jthread try_start_thread(Work work) {
  try {
    return std::jthread(std::move(work));
  } catch (const std::system_error&) {
    return {};
  }
}

// Calls work(0) to work(count - 1), which must not throw, on the caller's thread and on others that
// live only for this call. It is for work outside a pipeline, or in its commit stage.
template <typename Work>
void for_each_on_threads(size_t count, size_t threads, const Work& work) {
  std::atomic<size_t> next = 0;
  const auto take_some = [&] {
    for (size_t i = next++; i < count; i = next++) work(i);
  };
  std::vector<std::jthread> others;
  while (others.size() + 1 < std::min(threads, count))
    others.push_back(try_start_thread(take_some));
  take_some();
}

}  // namespace harc
