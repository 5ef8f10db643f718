#include "facetflow/nodes/sd/eta.h"

#include <fmt/core.h>

namespace facetflow::internal {

double choose_eta(std::optional<double> given, const Neighborhood& neighborhood, double fallback,
                  const Warn& warn) {
  const std::optional<double> own = neighborhood.eta();
  if (!given) return own.value_or(fallback);
  if (warn && own && *own != *given) {
    warn(fmt::format(
        "eta is {}, but the neighbourhood was made for {}, {}; leave eta out to take the "
        "neighbourhood's",
        *given, *own,
        *own < *given ? "so the filter is cut short" : "so it is larger than the filter needs"));
  }
  return *given;
}

}  // namespace facetflow::internal
