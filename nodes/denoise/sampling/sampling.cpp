#include "facetflow/nodes/denoise/sampling/sampling.h"

#include <algorithm>

#include "facetflow/nodes/denoise/sampling/edge_sample.h"

namespace facetflow::internal {
namespace {

/// Marching cubes puts about three edges in five into the lattice's planes, and hardly any along
/// its lines, as a modelled box has them.
bool is_isosurface(const Mesh& mesh) {
  const EdgeSample edges(mesh);
  const Point x = edges.commonest_axis();
  const Point y = edges.commonest_axis_across(x);
  const Point z = cross(x, y);
  const std::array shares{edges.share_across(x, {y, z}), edges.share_across(y, {z, x}),
                          edges.share_across(z, {x, y})};
  // Slices may be unevenly spaced along one axis.
  const auto is_even = [&](const Point& axis) { return edges.has_even_planes(axis); };
  return std::ranges::min(shares) > 0.01 && shares[0] + shares[1] + shares[2] > 0.45 &&
         std::ranges::count_if(std::array{x, y, z}, is_even) >= 2;
}

}  // namespace

Sampling sampling_of(const Mesh& mesh, const std::optional<PixelGrid>& grid) {
  if (grid) return grid->perspective ? Sampling::depth_camera : Sampling::height_field;
  return is_isosurface(mesh) ? Sampling::isosurface : Sampling::general;
}

}  // namespace facetflow::internal
