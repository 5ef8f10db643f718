#include "facetflow/framework/run/call_graph.h"
#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/families.h"

namespace facetflow {

// graphs/denoise.yaml is the one place where the steps are put in order.
Mesh denoise(const Mesh& noisy, const DenoiseOptions& options) {
  using internal::Value;
  static const Registry registry = [] {
    Registry own;
    internal::add_denoise_nodes(own);
    internal::add_limit_nodes(own);
    internal::add_standard_graphs(own);
    return own;
  }();
  std::map<std::string, Value> values{{"input", Value::of(noisy)},
                                      {"strength", Value::of(options.strength)},
                                      {"grain", Value::of(options.grain)},
                                      {"limits", Value::of(options.limits)},
                                      {"damage", Value::of(std::string("ignore"))}};
  if (options.region) values["region"] = Value::of(*options.region);
  if (options.fixed) values["fixed"] = Value::of(*options.fixed);
  return internal::call_graph(registry, "denoise", std::move(values), "output").as<Mesh>();
}

}  // namespace facetflow
