#include "facetflow/nodes/denoise/findings.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace internal {
namespace {

/// Noise on a grid is named for the instrument, and other noise for how its heights are spread.
std::string kind_of(const Mesh& mesh, const VertexScalars& heights,
                    const NormalEstimate& estimate) {
  if (root_mean_square(mesh, heights) < 0.002 * mean_edge_length(mesh)) return "faint";
  if (const auto& grid = estimate.grid())
    return grid->perspective ? "depth camera" : "height field";
  double moved = 0;
  double sizes = 0;
  double squares = 0;
  double products = 0;
  for (const auto& [a, b, c] : mesh.triangles()) {
    if (!is_in_core(mesh.connectivity(), a)) continue;
    moved += heights[a] != 0 ? 1 : 0;
    sizes += std::abs(heights[a]);
    squares += heights[a] * heights[a];
    products += heights[a] * (heights[b] + heights[c]) / 2;
  }
  if (products > 0.3 * squares) return "correlated";
  // For a normal distribution, this ratio is 2 / π.
  return sizes * sizes < 0.4 * moved * squares ? "impulsive" : "random";
}

}  // namespace

VertexScalars removed_heights(const Mesh& denoised, const Mesh& noisy) {
  const VertexPoints start = as_version_of(denoised, noisy, "noisy").points();
  const VertexVectors normals = vertex_normals(denoised, face_normals(denoised));
  return denoised.field<Vertex>(tabulate(start.size(), [&](std::size_t vertex) {
    return dot(start[vertex] - denoised.points()[vertex], normals[vertex].as<double>());
  }));
}

double root_mean_square(const Mesh& mesh, const VertexScalars& values) {
  return std::sqrt(mean_over_vertices(mesh, "square of heights",
                                      [&](std::size_t i) { return values[i] * values[i]; }));
}

double in_edge_lengths(double length, const Mesh& mesh) {
  const double edge = mean_edge_length(mesh);
  return edge > 0 ? length / edge : 0;
}

std::string kinds_of_noise(const Mesh& denoised, const Mesh& noisy, const NormalEstimate& estimate,
                           std::span<const double> voxel, double grain) {
  std::vector<std::string> kinds;
  if (voxel.size() == 3)
    kinds.push_back(
        fmt::format("voxel steps of {:.3g} x {:.3g} x {:.3g}", voxel[0], voxel[1], voxel[2]));
  const VertexScalars heights = removed_heights(denoised, noisy);
  if (root_mean_square(denoised, heights) > 0)
    kinds.push_back(kind_of(denoised, heights, estimate));
  if (grain > 0) kinds.emplace_back("grain");
  return kinds.empty() ? "none" : join(kinds, " and ");
}

void warn_of_loose_faces(const Mesh& mesh, const Warn& warn) {
  const Connectivity& connectivity = mesh.connectivity();
  const Buffer<Index> sizes = part_sizes(connectivity);
  // Two triangles are a loose quad.
  const auto loose = static_cast<std::size_t>(
      std::ranges::count_if(connectivity.anchors, [&](Index anchor) { return sizes[anchor] < 3; }));
  if (connectivity.components == 1 || 2 * loose <= mesh.face_count()) return;
  warn(fmt::format(
      "{} of {} faces are loose, and stay as they are: their corners are not shared, and lie "
      "further apart than rounding explains; merge close vertices first",
      loose, mesh.face_count()));
}

}  // namespace internal

double noise_level(const Mesh& denoised, const Mesh& noisy) {
  const double size =
      internal::root_mean_square(denoised, internal::removed_heights(denoised, noisy));
  return internal::in_edge_lengths(size, denoised);
}

}  // namespace facetflow
