#include "facetflow/nodes/denoise/sampling/sampling.h"

#include <algorithm>
#include <cmath>

#include "facetflow/framework/support/whole.h"
#include "facetflow/nodes/denoise/sampling/edge_sample.h"

namespace facetflow::internal {
namespace {

/// Marching cubes puts about a fifth of the edges into each of the lattice's three sets of planes,
/// and hardly any along its lines, as a modelled box has them.
float lattice_likeness(const Mesh& mesh) {
  const EdgeSample edges(mesh);
  const Point x = edges.commonest_axis();
  const Point y = edges.commonest_axis_across(x);
  const Point z = cross(x, y);
  return static_cast<float>(
      5 * std::cbrt(edges.share_across(x, {y, z}) * edges.share_across(y, {z, x}) *
                    edges.share_across(z, {x, y})));
}

}  // namespace

Sampling sampling_of(const Mesh& mesh) {
  // By chance alone, any mesh has a few edges in such planes.
  const float likeness = of_whole("lattice", [&] { return lattice_likeness(mesh); });
  return {find_rays(mesh), std::max(1.45F * likeness - 0.45F, 0.0F)};
}

}  // namespace facetflow::internal
