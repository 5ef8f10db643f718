#include "facetflow/framework/support/parallel.h"

#include <algorithm>

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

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

void internal::run_isolated(const std::function<void()>& work) {
  tbb::this_task_arena::isolate(work);
}

}  // namespace facetflow
