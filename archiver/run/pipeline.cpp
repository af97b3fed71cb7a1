#include "archiver/run/pipeline.h"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include <atomic>
#include <utility>
#include <vector>

#include "archiver/run/hand_off.h"
#include "archiver/run/thread_pool.h"
#include "core/base/error.h"

namespace harc {
namespace {

// Between a caller and the threads that oneTBB lends it. Their addresses need no memory to be read,
// which a thread may not do before it has taken over.
HandOff from_caller;
HandOff to_caller;
HandOff from_planner;
HandOff to_planner;

// Books the CPU time of each stage. Work that a plan shares out counts as parallel. A run is cut
// into stretches, each with one number of workers: oneTBB cannot change the number of tokens.
class TimedStages {
 public:
  TimedStages(const Width& width, const Stages& stages)
      : threads_(width.threads), stages_(stages), governor_(width) {}

  static thread_local TimedStages* planning;

  // False when the plan stage has nothing left.
  bool start_stretch() {
    if (!is_finished_) workers_ = governor_.workers(clock_seconds());
    return !is_finished_;
  }

  Sharing sharing() const { return {workers_, workers_ > threads_}; }

  // False at the end of the stretch.
  bool plan(size_t token) {
    if (governor_.workers(clock_seconds()) != workers_) return false;
    struct Scope {
      TimedStages* outer;
      ~Scope() { planning = outer; }
    } scope{std::exchange(planning, this)};
    timed(plan_, [&] { is_finished_ = !stages_.plan(token); });
    return !is_finished_;
  }

  void work(size_t token, size_t worker) {
    in_parallel([&] { stages_.work(token, worker); });
  }

  void commit(size_t token) {
    timed(commit_, [&] { stages_.commit(token); });
  }

  void share_out(size_t count, const std::function<void(size_t)>& part) {
    const auto run_part = [&](size_t i) { in_parallel([&] { part(i); }); };
    timed(shared_by_plan_, [&] {
      if (workers_ == 1) {
        for (size_t i = 0; i < count; ++i) run_part(i);
      } else {
        // Without isolation, the planner could take up a whole token while it waits here.
        const auto run_lent = [&](size_t i) {
          const Turn turn(from_planner, to_planner);
          run_part(i);
        };
        const Lending lending(from_planner, to_planner);
        tbb::this_task_arena::isolate([&] { tbb::parallel_for(size_t{0}, count, run_lent); });
      }
    });
  }

  Stats stats() const { return {threads_, plan_ - shared_by_plan_, parallel_, commit_}; }

 private:
  template <typename Work>
  static void timed(std::atomic<double>& account, Work run) {
    const double start = thread_cpu_seconds();
    run();
    account.fetch_add(thread_cpu_seconds() - start, std::memory_order_relaxed);
  }

  template <typename Work>
  void in_parallel(Work run) {
    const EffortMeter meter;
    run();
    const Effort effort = meter.so_far();
    parallel_.fetch_add(effort.computing, std::memory_order_relaxed);
    governor_.note(effort);
  }

  size_t threads_;
  const Stages& stages_;
  Governor governor_;
  size_t workers_ = 0;
  bool is_finished_ = false;
  std::atomic<double> plan_ = 0;
  std::atomic<double> shared_by_plan_ = 0;
  std::atomic<double> parallel_ = 0;
  std::atomic<double> commit_ = 0;
};

thread_local TimedStages* TimedStages::planning = nullptr;

void run_on_threads(size_t workers, size_t tokens, TimedStages& stages) {
  size_t planned = 0;
  size_t committed = 0;
  bool exhausted = false;
  HandOff planner;
  HandOff committer;
  std::vector<HandOff> of_token(tokens);
  std::vector<HandOff> of_worker(workers);
  // Tokens leave in the order in which they enter, so their numbers can simply go round.
  const auto plan = [&](tbb::flow_control& control) {
    const Turn lent(from_caller, to_caller);
    const Turn serial(planner);
    const size_t token = planned % tokens;
    const Turn holding(of_token[token]);
    exhausted = !stages.plan(token);
    if (exhausted) {
      control.stop();
    } else {
      ++planned;
    }
    return token;
  };
  const auto work = [&](size_t token) {
    const Turn lent(from_caller, to_caller);
    const auto worker = static_cast<size_t>(tbb::this_task_arena::current_thread_index());
    const Turn working(of_worker[worker]);
    const Turn holding(of_token[token]);
    stages.work(token, worker);
    return token;
  };
  const auto commit = [&](size_t token) {
    const Turn lent(from_caller, to_caller);
    const Turn serial(committer);
    const Turn holding(of_token[token]);
    stages.commit(token);
    ++committed;
  };
  ThreadPool(workers).execute([&] {
    const Lending lending(from_caller, to_caller);
    tbb::parallel_pipeline(
        tokens, tbb::make_filter<void, size_t>(tbb::filter_mode::serial_in_order, plan) &
                    tbb::make_filter<size_t, size_t>(tbb::filter_mode::parallel, work) &
                    tbb::make_filter<size_t, void>(tbb::filter_mode::serial_in_order, commit));
  });
  // A pipeline that was cancelled from outside returns as if it had finished.
  if (!exhausted || committed != planned) throw Error(Error::Kind::failed, "the run was cancelled");
}

}  // namespace

Stats run_pipeline(const Width& width, const Stages& stages) {
  TimedStages timed(width, stages);
  while (timed.start_stretch()) {
    if (const size_t workers = timed.sharing().workers; workers > 1) {
      run_on_threads(workers, width.tokens_for(workers), timed);
      continue;
    }
    while (timed.plan(0)) {
      timed.work(0, 0);
      timed.commit(0);
    }
  }
  return timed.stats();
}

void share_out(size_t count, const std::function<void(size_t)>& work) {
  if (TimedStages::planning != nullptr) return TimedStages::planning->share_out(count, work);
  for (size_t i = 0; i < count; ++i) work(i);
}

Sharing sharing() {
  return TimedStages::planning != nullptr ? TimedStages::planning->sharing() : Sharing{};
}

}  // namespace harc
