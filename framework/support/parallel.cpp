#include "facetflow/framework/support/parallel.h"

#include <algorithm>
#include <cmath>

#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include "facetflow/framework/support/control_groups.h"
#include "facetflow/framework/support/error.h"

namespace facetflow {

void parallel_chunks(std::size_t count, std::size_t grain,
                     const std::function<void(std::size_t, std::size_t)>& body) {
  if (count <= grain) {
    check_cancelled();
    if (count > 0) body(0, count);
    return;
  }
  // A cancelled TBB loop returns normally with work undone, which must not pass for a result.
  tbb::task_group_context context;
  tbb::parallel_for(
      tbb::blocked_range<std::size_t>(0, (count + grain - 1) / grain),
      [&](const tbb::blocked_range<std::size_t>& chunks) {
        for (std::size_t chunk = chunks.begin(); chunk != chunks.end(); ++chunk) {
          if (context.is_group_execution_cancelled()) return;
          body(chunk * grain, std::min(count, (chunk + 1) * grain));
        }
      },
      context);
  if (context.is_group_execution_cancelled()) throw Cancelled();
}

void check_cancelled() {
  if (tbb::is_current_task_group_canceling()) throw Cancelled();
}

int internal::core_count() {
  static const double quota = std::ceil(ControlGroups().cores().value_or(INFINITY));
  return static_cast<int>(std::min<double>(tbb::info::default_concurrency(), quota));
}

std::size_t internal::thread_count() {
  return static_cast<std::size_t>(tbb::this_task_arena::max_concurrency());
}

void internal::run_pipeline(const std::function<Work()>& next) {
  const auto take = [&](tbb::flow_control& control) {
    Work work = next();
    if (!work) control.stop();
    return work;
  };
  // Isolated, so that a thread holds one item at a time.
  const auto perform = [](const Work& work) { return tbb::this_task_arena::isolate(work); };
  const auto finish = [](const Finish& last) { tbb::this_task_arena::isolate(last); };
  using tbb::filter_mode;
  tbb::task_group_context context;
  tbb::parallel_pipeline(thread_count() + 1,
                         tbb::make_filter<void, Work>(filter_mode::serial_in_order, take) &
                             tbb::make_filter<Work, Finish>(filter_mode::parallel, perform) &
                             tbb::make_filter<Finish, void>(filter_mode::serial_in_order, finish),
                         context);
  if (context.is_group_execution_cancelled()) throw Cancelled();
}

void internal::run_in_order(std::size_t count, const std::function<Finish(std::size_t)>& work) {
  std::size_t next = 0;
  run_pipeline(
      [&] { return next < count ? Work(std::bind_front(std::cref(work), next++)) : Work(); });
}

void internal::run_isolated(const std::function<void()>& work) {
  tbb::this_task_arena::isolate(work);
}

}  // namespace facetflow
