#include "archiver/run/thread_pool.h"

#include <oneapi/tbb/task_group.h>

#include "archiver/run/threads.h"

namespace harc {

// A thread that waits for a task group runs its arena's other tasks meanwhile, and sleeps when
// there are none. This group's one task is never run, so the wait lasts until that task is
// destroyed.
class ThreadPool::Worker {
 public:
  explicit Worker(tbb::task_arena& arena)
      : thread_(try_start_thread([this, &arena] { arena.execute([&] { group_.wait(); }); })) {}
  ~Worker() { pending_ = {}; }

  bool is_running() const { return thread_.joinable(); }

 private:
  tbb::task_group group_;
  tbb::task_handle pending_ = group_.defer([] {});
  std::jthread thread_;
};

// All slots are reserved for threads that enter by themselves, which leaves none for oneTBB's.
ThreadPool::ThreadPool(size_t threads)
    : arena_(static_cast<int>(threads), static_cast<unsigned>(threads)) {
  arena_.initialize();
  while (workers_.size() + 1 < threads) {
    workers_.push_back(std::make_unique<Worker>(arena_));
    if (workers_.back()->is_running()) continue;
    // The same limit counts processes, so leave room for those of a --from-command.
    workers_.resize((workers_.size() - 1) / 2);
    break;
  }
}

ThreadPool::~ThreadPool() = default;

}  // namespace harc
