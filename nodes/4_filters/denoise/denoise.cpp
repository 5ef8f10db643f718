#include "facetflow/nodes/denoise/denoise.h"

#include <algorithm>

#include "facetflow/nodes/denoise/spectrum/faint_noise.h"
#include "facetflow/nodes/denoise/spectrum/patterns.h"
#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/limits/folds.h"
#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/normals/joint_bilateral.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/vertices/vertex_update.h"

namespace facetflow {
namespace {

/// Four rounds of bilateral filtering for each unit of `extra`, which are too narrow in range to
/// cross an edge. A last, partial round goes its share of the way.
Mesh flatten_further(Mesh mesh, const Neighborhood& neighborhood, double extra) {
  for (int round = 0; round < 4 * extra; ++round) {
    const FaceVectors normals = face_normals(mesh);
    const Mesh next = update_vertices(
        mesh, joint_bilateral_filter(mesh, neighborhood, normals, normals, {.sigma_r = 0.2}));
    const double share = std::min(4 * extra - round, 1.0);
    mesh = mesh.with_points(internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
      return mesh.points()[vertex] + share * (next.points()[vertex] - mesh.points()[vertex]);
    }));
  }
  return mesh;
}

}  // namespace

Mesh correct_by_spectrum(const Mesh& denoised, const Mesh& noisy, const NormalEstimate& estimate) {
  noisy.check_owns(denoised, "mesh", estimate, "estimate");
  const Mesh patterned = internal::restore_patterns(denoised, noisy, estimate);
  const auto& grid = estimate.grid();
  // The aliases of a sharp pattern can pass for a floor of noise.
  return grid ? internal::restore_patterns(internal::remove_faint_noise(patterned, noisy, *grid),
                                           noisy, estimate)
              : patterned;
}

Mesh finish_denoising(const Mesh& denoised, const Mesh& noisy, const Neighborhood& neighborhood,
                      const DenoiseOptions& options) {
  const auto pins = internal::pins_of(noisy, options.limits, options.fixed);
  if (!(options.strength >= 0 && options.strength <= 10)) {
    throw Error("strength must be from 0 to 10");
  }
  const Mesh result = flatten_further(internal::as_version_of(noisy, denoised, "mesh"),
                                      neighborhood, options.strength - 1);
  const VertexScalars fade =
      options.region ? fade_selection(noisy, *options.region, 2) : VertexScalars();
  const Mesh mixed =
      noisy.with_points(internal::tabulate(noisy.vertex_count(), [&](std::size_t vertex) {
        const Point& start = noisy.points()[vertex];
        const double share = std::min(options.strength, 1.0) * (options.region ? fade[vertex] : 1);
        if (share == 0 || (pins && (*pins)[vertex] != 0)) return start;
        return share == 1 ? result.points()[vertex]
                          : start + share * (result.points()[vertex] - start);
      }));
  return internal::without_new_folds(mixed, noisy);
}

}  // namespace facetflow
