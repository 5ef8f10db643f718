#include "facetflow/nodes/fields/sd_field.h"

#include <algorithm>

#include "facetflow/nodes/fields/signal.h"
#include "facetflow/nodes/sd/eta.h"
#include "facetflow/nodes/sd/sd_solver.h"

namespace facetflow::internal {

SdFieldResult sd_filter_field(const Mesh& mesh, const Neighborhood& neighborhood,
                              const Columns& signal, const Columns& guidance, SdOptions options) {
  const bool varies = options.lambda_by_face || options.nu_by_face;
  if (varies && signal.kind.on != On::faces)
    throw Error("'lambda_by_face' and 'nu_by_face' need a signal on the faces");
  options = fitted_to(mesh, neighborhood, options);

  // In this unit, ν is what it usually is for normals. The energy scales with its square.
  const double unit = options.unit_length || varies ? 1 : options.nu / SdOptions().nu;
  options.nu /= unit;
  options.lambda = std::min(options.lambda / (unit * unit), largest_lambda);
  const GuidedSignal input(mesh, neighborhood, {signal, unit, !options.unit_length},
                           {guidance, std::exchange(options.mu, 1), true});
  SdSolution solution =
      solve_sd(input.samples(), input.neighbors(), input.signal(), input.guidance(), options);
  for (double& energy : solution.energy) energy *= unit * unit;
  return {input.result(solution.signal), solution.iterations, std::move(solution.energy)};
}

}  // namespace facetflow::internal
