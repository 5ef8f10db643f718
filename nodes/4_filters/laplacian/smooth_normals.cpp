#include <algorithm>

#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/select/edges.h"

namespace facetflow {
namespace {

using internal::Connectivity;

/// R(ω) n (Eq. 17) for an ω perpendicular to n. Its length is the angle's sine, so it is capped
/// at 1.
Vector rotated(const Vector& normal, Vector axis) {
  const float squared_sine = squared_norm(axis);
  if (squared_sine > 1) axis = axis / std::sqrt(squared_sine);
  return normalized(std::sqrt(std::max(0.0F, 1 - squared_sine)) * normal + cross(axis, normal));
}

Vector mean_of_neighbors(const Connectivity& mesh, std::span<const Vector> normals,
                         std::size_t face) {
  Vector sum{};
  float count = 0;
  for (const Index other : std::span(mesh.opposite).subspan(3 * face, 3)) {
    if (other == no_index || normals[internal::face_of(other)] == Vector{}) continue;
    sum += normals[internal::face_of(other)];
    ++count;
  }
  return sum / std::max(count, 1.0F);
}

/// By halfedge: whether the face at it keeps its normal.
Buffer<std::uint8_t> holding_edges(const Mesh& mesh, const NormalSmoothingOptions& options) {
  const Connectivity& connectivity = mesh.connectivity();
  Buffer<std::uint8_t> holds = internal::tabulate(connectivity.opposite.size(), [&](std::size_t i) {
    return static_cast<std::uint8_t>(options.fix_boundary && connectivity.opposite[i] == no_index);
  });
  const auto add = [&](const EdgeSelection& edges) {
    const Buffer<std::uint8_t> tagged = by_halfedge(connectivity, edges.values());
    parallel_for(holds.size(), [&](std::size_t i) { holds[i] |= tagged[i]; });
  };
  if (options.crease_edges) add(*options.crease_edges);
  if (options.creases) add(edges_between(mesh, *options.creases));
  return holds;
}

}  // namespace

FaceVectors smooth_normals(const Mesh& mesh, const FaceVectors& normals,
                           const TransferFunction& filter, const NormalSmoothingOptions& options) {
  mesh.check_owns(normals, "normals", options.fixed, "fixed", options.creases, "creases",
                  options.crease_edges, "crease_edges", options.prescribed, "prescribed");
  if (options.prescribed && !options.fixed)
    throw Error("'prescribed' needs 'fixed', to say on which faces");
  if (!filter.chebyshev_coefficients().empty()) {
    throw Error("normals on the sphere cannot be added up as a windowed sinc needs; use factors");
  }
  const Connectivity& connectivity = mesh.connectivity();
  const Buffer<std::uint8_t> holds = holding_edges(mesh, options);
  Buffer<Vector> current(normals.size());
  const Buffer<std::uint8_t> held = internal::tabulate(normals.size(), [&](std::size_t face) {
    const auto selected = [&](Index vertex) {
      return options.fixed && (*options.fixed)[vertex] != 0;
    };
    const bool chosen = options.fixed && std::ranges::count_if(connectivity.triangles[face],
                                                               selected) >= options.fixed_corners;
    current[face] =
        chosen && options.prescribed ? normalized((*options.prescribed)[face]) : normals[face];
    return static_cast<std::uint8_t>(
        chosen || std::ranges::count(std::span(holds).subspan(3 * face, 3), 0) < 3);
  });
  for (std::size_t step = 0; step < filter.factor_count(); ++step) {
    const auto factor = static_cast<float>(filter.factor(step));
    current = internal::tabulate(current.size(), [&](std::size_t face) {
      if (held[face] != 0) return current[face];
      return rotated(
          current[face],
          factor * cross(current[face], mean_of_neighbors(connectivity, current, face)));  // Eq. 15
    });
  }
  return mesh.field<Face>(std::move(current));
}

}  // namespace facetflow
