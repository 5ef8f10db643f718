#include "facetflow/framework/run/call_graph.h"

#include "facetflow/framework/graph/compile.h"
#include "facetflow/framework/run/execute.h"
#include "facetflow/framework/run/scheduler.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

Value call_graph(const Registry& registry, const std::string& graph,
                 std::map<std::string, Value> values, const std::string& output) {
  const Plan plan =
      compile(registry, {.graph = graph, .keep = {output}, .values = std::move(values)});
  const auto result = std::ranges::find(plan.outputs, output, &Terminal::name);
  if (result == plan.outputs.end()) throw Error(graph + " has no output " + in_quotes(output));

  const std::vector<SlotId> wanted{result->slot};
  Monitor monitor(plan, nullptr);
  Scheduler scheduler(plan.top, steps_to_run(plan.top, wanted), wanted,
                      [&](std::size_t index, std::vector<Value> inputs) {
                        return execute(plan.top, plan.top.steps[index], std::move(inputs), monitor);
                      });
  Scheduler::Outcome outcome = scheduler.run();
  if (!outcome.failures.empty()) throw Error(join(outcome.failures, "\n"));
  return std::move(outcome.kept.front());
}

}  // namespace facetflow::internal
