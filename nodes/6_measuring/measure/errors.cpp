#include "facetflow/nodes/measure/errors.h"

#include <algorithm>
#include <numbers>

#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/surface_index.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace {

using internal::tabulate;

constexpr std::size_t query_grain = 256;
constexpr double degrees = 180 / std::numbers::pi;
constexpr double worst_angle = 180;

/// Otherwise a face could escape its error by collapsing.
bool has_lost_normal(const FaceVectors& normals, const FaceVectors& reference, std::size_t face) {
  const auto is_direction = [](const Vector& normal) {
    return is_finite(normal) && normal != Vector{};
  };
  return is_direction(reference[face]) && !is_direction(normals[face]);
}

}  // namespace

FaceVectors reference_normals(const Mesh& mesh, const Mesh& reference, const Warn& warn) {
  const FaceVectors normals = face_normals(reference);
  if (std::ranges::count(normals, Vector{}) == std::ssize(normals))
    throw Error("the reference has no area, and so no normals to compare with");
  if (const auto matched = internal::with_points_of(mesh, reference)) return face_normals(*matched);
  if (warn) warn("the two meshes have different faces, so each is compared with the nearest one");
  const internal::SurfaceIndex surface(reference);
  const FacePoints centroids = face_centroids(mesh);
  return mesh.field<Face>(tabulate(
      mesh.face_count(),
      [&](std::size_t face) { return normals[surface.nearest(centroids[face]).face]; },
      query_grain));
}

FaceScalars normal_errors(const Mesh& mesh, const FaceVectors& normals,
                          const FaceVectors& reference) {
  mesh.check_owns(normals, "normals", reference, "reference");
  return mesh.field<Face>(tabulate(mesh.face_count(), [&](std::size_t face) {
    if (has_lost_normal(normals, reference, face)) return worst_angle;
    return degrees * angle_between(normals[face].as<double>(), reference[face].as<double>());
  }));
}

EdgeScalars edge_errors(const Mesh& mesh, const FaceVectors& normals,
                        const FaceVectors& reference) {
  mesh.check_owns(normals, "normals", reference, "reference");
  const internal::Connectivity& connectivity = mesh.connectivity();
  const Buffer<Index>& halfedges = connectivity.derived<internal::Edges>().halfedges;
  return mesh.field<Edge>(tabulate(halfedges.size(), [&](std::size_t edge) {
    const Index other = connectivity.opposite[halfedges[edge]];
    if (other != no_index &&
        (has_lost_normal(normals, reference, internal::face_of(halfedges[edge])) ||
         has_lost_normal(normals, reference, internal::face_of(other))))
      return worst_angle;
    return degrees * std::abs(dihedral_angle(connectivity, normals.values(), halfedges[edge]) -
                              dihedral_angle(connectivity, reference.values(), halfedges[edge]));
  }));
}

VertexScalars surface_distances(const Mesh& mesh, const Mesh& reference) {
  const internal::SurfaceIndex surface(reference);
  const VertexPoints& points = mesh.points();
  return mesh.field<Vertex>(tabulate(
      points.size(),
      [&](std::size_t vertex) {
        return norm(surface.nearest(points[vertex]).point - points[vertex]);
      },
      query_grain));
}

VertexScalars vertex_deviations(const Mesh& mesh, const Mesh& reference, bool align) {
  const std::optional<Mesh> matched =
      mesh.owner() == reference.owner() ? reference : internal::with_points_of(mesh, reference);
  if (!matched) {
    throw Error(
        "the two meshes have different faces, so their vertices do not correspond; "
        "surface_distance compares any two");
  }
  const std::size_t count = mesh.vertex_count();
  const auto offset = [&](std::size_t i) { return mesh.points()[i] - matched->points()[i]; };
  const Point shift = align ? parallel_sum(count, offset) / static_cast<double>(count) : Point{};
  return mesh.field<Vertex>(
      tabulate(count, [&](std::size_t vertex) { return norm(offset(vertex) - shift); }));
}

}  // namespace facetflow
