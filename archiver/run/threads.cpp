#include "archiver/run/threads.h"

#include <oneapi/tbb/info.h>
#include <sys/resource.h>

#include <algorithm>
#include <fstream>

#include "core/format/path.h"

namespace harc {
namespace {

// A worker's directory cursor and file, and one large file for each of its tokens.
constexpr size_t kDescriptorsPerThread = 10;
// The standard three, the archive and its folder, the planner's cursors, and some bases.
constexpr size_t kReservedDescriptors = 24;

std::optional<size_t> quota_in(const std::string& group, bool version2) {
  long quota = 0;
  long period = 0;
  if (version2) {
    std::ifstream(group + "/cpu.max") >> quota >> period;
  } else {
    std::ifstream(group + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(group + "/cpu.cfs_period_us") >> period;
  }
  if (quota <= 0 || period <= 0) return std::nullopt;
  return static_cast<size_t>((quota - 1) / period + 1);
}

size_t threads_for_descriptors() {
  rlimit limit{};
  if (::getrlimit(RLIMIT_NOFILE, &limit) != 0) return 1;
  const rlim_t wanted = std::min<rlim_t>(limit.rlim_max, kMaxThreads * kDescriptorsPerThread * 2);
  const rlimit raised{wanted, limit.rlim_max};
  if (wanted > limit.rlim_cur && ::setrlimit(RLIMIT_NOFILE, &raised) == 0) limit = raised;
  return (std::max<rlim_t>(limit.rlim_cur, kReservedDescriptors) - kReservedDescriptors) /
         kDescriptorsPerThread;
}

}  // namespace

std::optional<size_t> cgroup_cpu_quota(const std::string& root) {
  std::optional<size_t> tightest;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string id, controllers, group; std::getline(groups, id, ':') &&
                                           std::getline(groups, controllers, ':') &&
                                           std::getline(groups, group);) {
    const bool version2 = controllers.empty();
    if (!version2 && ("," + controllers + ",").find(",cpu,") == std::string::npos) continue;
    const std::string mount = root + (version2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu");
    // In a container, the mount itself may be the process's group; going up reaches it too.
    for (std::string_view path = group;; path = format::parent_of(path)) {
      const std::optional<size_t> quota = quota_in(mount + std::string(path), version2);
      if (quota && (!tightest || *quota < *tightest)) tightest = quota;
      if (path.empty()) break;
    }
  }
  return tightest;
}

size_t choose_threads(size_t requested) {
  if (requested == 0) {
    const auto by_affinity = static_cast<size_t>(tbb::info::default_concurrency());
    requested = std::min(by_affinity, cgroup_cpu_quota().value_or(by_affinity));
  }
  return std::clamp<size_t>(std::min(requested, threads_for_descriptors()), 1, kMaxThreads);
}

}  // namespace harc
