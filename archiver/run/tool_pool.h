// The codecs' scratch memory, one set for each CPU that a run may use. Workers that mostly wait can
// be many, and borrow a set only while they compute. That bounds both the memory and the CPUs.
#pragma once

#include <deque>
#include <mutex>

#include "archiver/run/width.h"

namespace harc {

// Thread-safe.
template <typename Tool>
class ToolPool {
 public:
  template <typename... Arguments>
  explicit ToolPool(size_t count, const Arguments&... arguments) {
    while (slots_.size() < count) slots_.emplace_back(arguments...);
  }

  // Returns work(a tool). The work must not wait for anything, and its result must not point into
  // the tool.
  template <typename Work>
  decltype(auto) use(Work work) {
    Slot& slot = take();
    const std::lock_guard lock(slot.mutex, std::adopt_lock);
    return work(slot.tool);
  }

 private:
  struct alignas(64) Slot {
    template <typename... Arguments>
    explicit Slot(const Arguments&... arguments) : tool(arguments...) {}

    std::mutex mutex;
    Tool tool;
  };

  // A thread goes back to the tool that it had last, which is still in its cache. So with a tool
  // for each worker, they soon stop meeting.
  Slot& take() {
    static thread_local size_t last = 0;
    for (size_t tries = 0; tries <= slots_.size(); ++tries, ++last) {
      if (last >= slots_.size()) last = 0;
      if (slots_[last].mutex.try_lock()) return slots_[last];
    }
    Slot& slot = slots_[last % slots_.size()];
    const double start = clock_seconds();
    slot.mutex.lock();
    EffortMeter::excuse(clock_seconds() - start);
    return slot;
  }

  std::deque<Slot> slots_;
};

}  // namespace harc
