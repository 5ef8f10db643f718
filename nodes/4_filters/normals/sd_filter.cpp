#include "facetflow/nodes/normals/sd_filter.h"

#include <fmt/format.h>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/gaussian.h"
#include "facetflow/nodes/sd/eta.h"
#include "facetflow/nodes/sd/sd_solver.h"
#include "facetflow/nodes/select/select.h"

namespace facetflow {
namespace {

struct RegionNormals {
  Point mean;
  double deviation;
};

RegionNormals summarize(const Mesh& mesh, const Selection& region, std::string_view name) {
  mesh.check_owns(region, name);
  const FaceVectors normals = face_normals(mesh);
  const FaceScalars areas = face_areas(mesh);
  Point sum{};
  double area = 0;
  for (std::size_t face = 0; face < mesh.face_count(); ++face) {
    if (!contains_face(mesh, region, face)) continue;
    sum += areas[face] * normals[face].as<double>();
    area += areas[face];
  }
  if (area == 0)
    throw Error(fmt::format("the region '{}' holds no whole face; select a larger one", name));
  // For unit normals, the mean of |n − m|² is 2 − 2 |mean n|.
  return {normalized(sum), std::sqrt(std::max(0.0, 2 - 2 * norm(sum) / area))};
}

}  // namespace

Neighborhood sd_neighborhood(const Mesh& mesh, double eta, const Warn& warn) {
  internal::require_positive(eta, "eta");
  return internal::neighborhood_within(mesh, {.radius = 3 * eta, .mutual = true, .warn = warn},
                                       "'eta'")
      .for_eta(eta);
}

SdResult sd_filter(const Mesh& mesh, const Neighborhood& neighborhood, const FaceVectors& signal,
                   const FaceVectors& guidance, const SdOptions& options) {
  mesh.check_owns(signal, "signal", guidance, "guidance");
  const SdOptions chosen = internal::fitted_to(mesh, neighborhood, options);
  internal::SdSolution solution = internal::solve_sd(mesh.geometry().samples, neighborhood.lists(),
                                                     signal.values(), guidance.values(), chosen);
  return {mesh.field<Face>(std::move(solution.signal)), solution.iterations,
          std::move(solution.energy)};
}

SdSuggestion suggest_sd_parameters(const Mesh& mesh, const Selection& first,
                                   const Selection& second, double ratio) {
  const RegionNormals a = summarize(mesh, first, "first");
  const RegionNormals b = summarize(mesh, second, "second");
  SdSuggestion result{.nu_min = std::max(a.deviation, b.deviation) / 2,
                      .nu_max = norm(a.mean - b.mean) / 3};
  if (result.nu_max < std::max(result.nu_min, 2 * internal::least_width)) {
    throw Error(fmt::format(
        "no nu both smooths the two regions and keeps them apart: smoothing needs at least {:.3g}, "
        "but their normals differ so little that it can be at most {:.3g}; select smoother "
        "regions, "
        "or ones that face more different ways",
        result.nu_min, result.nu_max));
  }
  result.nu = (result.nu_min + result.nu_max) / 2;
  result.mu = ratio * result.nu;
  return result;
}

}  // namespace facetflow
