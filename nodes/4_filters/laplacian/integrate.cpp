#include "facetflow/nodes/laplacian/integrate.h"

#include <algorithm>

#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace {

using internal::Connectivity;
using internal::tabulate;

/// Eq. 22.
double residual_of(const Mesh& mesh, const FaceVectors& field) {
  return parallel_sum(mesh.face_count(), [&](std::size_t face) {
    const Triangle& corners = mesh.triangles()[face];
    double sum = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      sum += std::pow(dot(field[face].as<double>(),
                          mesh.points()[corners[k]] - mesh.points()[corners[(k + 1) % 3]]),
                      2);
    }
    return sum;
  });
}

/// Calls `visit(normal, side)` for each edge of the dual mesh at `face`, with each of its two dual
/// faces.
void for_each_dual_side(const Connectivity& mesh, const VertexVectors& normals,
                        std::span<const Point> dual, std::size_t face, const auto& visit) {
  for (auto halfedge = static_cast<Index>(3 * face); halfedge < 3 * face + 3; ++halfedge) {
    if (mesh.opposite[halfedge] == no_index) continue;
    const Point side = dual[internal::face_of(mesh.opposite[halfedge])] - dual[face];
    for (const Index vertex : {mesh.tail(halfedge), mesh.head(halfedge)})
      visit(normalized(normals[vertex].as<double>()), side);
  }
}

/// Moves the vertices until the faces' centroids fit the dual vertices, by least squares.
Mesh resample(Mesh mesh, std::span<const Point> dual, const auto& is_fixed) {
  constexpr int rounds = 20;
  for (int round = 0; round < rounds; ++round) {
    const FacePoints centroids = face_centroids(mesh);
    mesh = mesh.with_points(tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
      if (is_fixed(vertex)) return mesh.points()[vertex];
      const std::span<const Index> fan = mesh.connectivity().fan(vertex);
      Point sum{};
      for (const Index halfedge : fan)
        sum += dual[internal::face_of(halfedge)] - centroids[internal::face_of(halfedge)];
      return mesh.points()[vertex] + sum / static_cast<double>(fan.size());
    }));
  }
  return mesh;
}

}  // namespace

Integration integrate_normals(const Mesh& mesh, const FaceVectors& normals,
                              const IntegrationOptions& options) {
  mesh.check_owns(normals, "normals");
  const FaceVectors units = mesh.field<Face>(
      tabulate(normals.size(), [&](std::size_t face) { return normalized(normals[face]); }));
  Mesh result = apply_filter(
      mesh,
      Laplacian::anisotropic(mesh, units, {.boundary = Boundary::free, .fixed = options.fixed}),
      TransferFunction::of_factors({options.lambda}, options.iterations));
  const double residual = residual_of(result, units);
  return {std::move(result), residual};
}

Integration integrate_normals(const Mesh& mesh, const VertexVectors& normals,
                              const IntegrationOptions& options) {
  mesh.check_owns(normals, "normals", options.fixed, "fixed");
  const auto is_fixed = [&](std::size_t vertex) {
    return options.fixed && (*options.fixed)[vertex] != 0;
  };
  const Connectivity& connectivity = mesh.connectivity();
  const FacePoints centroids = face_centroids(mesh);
  Buffer<Point> dual(centroids.begin(), centroids.end());
  for (int iteration = 0; iteration < options.iterations; ++iteration) {
    dual = tabulate(dual.size(), [&](std::size_t face) {
      if (std::ranges::any_of(connectivity.triangles[face], is_fixed)) return dual[face];
      Point sum{};
      double cost = 0;
      for_each_dual_side(connectivity, normals, dual, face,
                         [&](const Point& normal, const Point& side) {
                           sum += dot(normal, side) * normal;
                           ++cost;
                         });
      return dual[face] + options.lambda / std::max(cost, 1.0) * sum;
    });
  }
  const double residual = parallel_sum(dual.size(), [&](std::size_t face) {
    double sum = 0;  // Each dual edge is met from both ends.
    for_each_dual_side(
        connectivity, normals, dual, face,
        [&](const Point& normal, const Point& side) { sum += std::pow(dot(normal, side), 2) / 2; });
    return sum;
  });
  return {resample(mesh, dual, is_fixed), residual};
}

FieldSplit split_field(const Mesh& mesh, const FaceVectors& field) {
  mesh.check_owns(field, "field");
  const FaceVectors own = face_normals(mesh);
  const FaceVectors normal = mesh.field<Face>(tabulate(
      own.size(), [&](std::size_t face) { return dot(own[face], field[face]) * own[face]; }));
  return {normal,
          mesh.field<Face>(
              tabulate(own.size(), [&](std::size_t face) { return field[face] - normal[face]; })),
          residual_of(mesh, field)};
}

}  // namespace facetflow
