#include "facetflow/framework/run/call_graph.h"

#include "facetflow/framework/graph/compile.h"
#include "facetflow/framework/run/block_run.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

Value call_graph(const Registry& registry, const std::string& graph,
                 std::map<std::string, Value> values, const std::string& output) {
  const Plan plan =
      compile(registry, {.graph = graph, .keep = {output}, .values = std::move(values)});
  const auto result = std::ranges::find(plan.outputs, output, &Terminal::name);
  if (result == plan.outputs.end()) throw Error(graph + " has no output " + in_quotes(output));

  Monitor monitor(plan, nullptr);
  const RunOptions options;
  Scheduler::Outcome outcome =
      BlockRun(plan.top, {result->slot}).run({plan.catalog, &options, &monitor});
  if (!outcome.failures.empty()) throw Error(join(outcome.failures, "\n"));
  return std::move(outcome.kept.front());
}

}  // namespace facetflow::internal
