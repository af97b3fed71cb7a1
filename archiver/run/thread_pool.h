// The threads that run oneTBB's tasks. oneTBB would start its own, each from another one, and abort
// the process when the system refuses. So we start them, and lend them to an arena that has none.
#pragma once

#include <oneapi/tbb/task_arena.h>

#include <cstddef>
#include <memory>
#include <vector>

namespace harc {

class ThreadPool {
 public:
  // `threads` counts the caller. Under a limit on threads, the pool gets fewer.
  explicit ThreadPool(size_t threads);
  ~ThreadPool();

  // Calls `work`, and the pool joins in on any oneTBB algorithm that it starts. Each thread's
  // current_thread_index() is below `threads`.
  template <typename Work>
  void execute(const Work& work) {
    arena_.execute(work);
  }

 private:
  class Worker;

  tbb::task_arena arena_;
  std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace harc
