#include "facetflow/nodes/sd/eta.h"

#include <fmt/format.h>

namespace facetflow::internal {

SdOptions with_eta_for(const Neighborhood& neighborhood, SdOptions options) {
  const double own = neighborhood.eta().value_or(options.eta);
  if (options.eta_from_neighborhood) options.eta = own;
  if (options.eta != own && options.warn) {
    options.warn(fmt::format(
        "eta is {}, but the neighbourhood was made for {}, {}; leave eta out to take the "
        "neighbourhood's",
        options.eta, own,
        own < options.eta ? "so the filter is cut short"
                          : "so it is larger than the filter needs"));
  }
  return options;
}

SdOptions fitted_to(const Mesh& mesh, const Neighborhood& neighborhood, const SdOptions& options) {
  mesh.check_owns(neighborhood, "neighborhood", options.lambda_by_face, "lambda_by_face",
                  options.nu_by_face, "nu_by_face");
  if (!neighborhood.is_mutual()) {
    throw Error("the SD filter needs a mutual neighbourhood, such as sd_neighborhood makes");
  }
  return with_eta_for(neighborhood, options);
}

}  // namespace facetflow::internal
