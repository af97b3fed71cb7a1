// How many threads a run gets.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace harc {

inline constexpr size_t kMaxThreads = 1024;

// `requested`, or for 0 what CPU affinity and cgroup quotas allow; fewer if the limit on open
// files, which this raises as far as it may, would not feed them.
size_t choose_threads(size_t requested);

// The tightest CPU quota on this process's cgroup and its ancestors, v1 or v2, in whole CPUs
// rounded up. `root` is put before /proc and /sys.
std::optional<size_t> cgroup_cpu_quota(const std::string& root = {});

}  // namespace harc
