#include "facetflow/framework/run/threads.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <optional>
#include <thread>

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include "facetflow/framework/error.h"
#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/system.h"

// TBB starts its workers when it first needs them, one from another, and ends the process if the
// address space is used up by then. So under a limit they are started before the work.

namespace facetflow::internal {
namespace {

/// Of the whole process. They never end.
std::atomic<int>& started_workers() {
  static std::atomic<int> count = 0;
  return count;
}

/// Workers get at most a quarter of what is left. Each takes its stack, and about as much for TBB.
int affordable_threads(std::uintmax_t room) {
  const std::size_t stack =
      tbb::global_control::active_value(tbb::global_control::thread_stack_size);
  return 1 + started_workers() +
         static_cast<int>(std::min<std::uintmax_t>(room / (8 * stack), 4096));
}

/// Within an arena. Each task waits for the others, so each takes a thread.
void start_workers(int workers) {
  if (workers <= started_workers()) return;
  std::atomic<int> arrived = 0;
  const auto meet = [&, end = std::chrono::steady_clock::now() + std::chrono::seconds(1)] {
    ++arrived;
    while (arrived <= workers && std::chrono::steady_clock::now() < end) std::this_thread::yield();
  };
  tbb::task_group group;
  for (int i = 0; i < workers; ++i) group.run(meet);
  group.run_and_wait(meet);
  started_workers() = workers;
}

}  // namespace

void run_on_threads(int threads, const std::stop_token& stop, const std::function<void()>& work) {
  const std::optional<std::uintmax_t> room = address_space_left();
  // If TBB fails while it sets itself up, every later call waits for that for ever.
  constexpr std::uintmax_t room_to_set_up = std::uintmax_t{16} << 20U;
  static std::atomic<bool> is_set_up = false;
  if (room && *room < room_to_set_up && !is_set_up) throw std::bad_alloc();
  const int cores = core_count();
  const int wanted = threads > 0 ? threads : cores;
  threads = room ? std::min(wanted, affordable_threads(*room)) : wanted;
  // TBB starts no more threads than there are cores unless it is told to.
  std::optional<tbb::global_control> limit;
  if (threads > tbb::info::default_concurrency() || threads < wanted)
    limit.emplace(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena arena(threads);
  arena.execute([&] {
    if (room) start_workers(threads - 1);
    tbb::task_group group;
    bool finished = false;
    group.run_and_wait([&] {
      is_set_up = true;
      const std::stop_callback cancel(stop, [&] { group.cancel(); });
      work();
      finished = true;
    });
    // A cancelled group swallows what its tasks throw.
    if (!finished) throw Cancelled();
  });
}

}  // namespace facetflow::internal
