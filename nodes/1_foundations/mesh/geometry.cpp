#include "facetflow/nodes/mesh/geometry.h"

#include <algorithm>

#include "facetflow/framework/support/whole.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {

using internal::Connectivity;
using internal::tabulate;

FaceVectors face_normals(const Mesh& mesh) {
  return mesh.geometry().normals;
}

FaceScalars face_areas(const Mesh& mesh) {
  const std::span<const Triangle> triangles = mesh.triangles();
  const VertexPoints& points = mesh.points();
  return mesh
      .field<Face>(tabulate(triangles.size(),
                            [&](std::size_t face) {
                              const auto [a, b, c] = triangles[face];
                              return norm(cross(points[b] - points[a], points[c] - points[a])) / 2;
                            }))
      .adding_up();
}

FacePoints face_centroids(const Mesh& mesh) {
  const std::span<const Triangle> triangles = mesh.triangles();
  const VertexPoints& points = mesh.points();
  return mesh.field<Face>(tabulate(triangles.size(), [&](std::size_t face) {
    const auto [a, b, c] = triangles[face];
    return (points[a] + points[b] + points[c]) / 3;
  }));
}

VertexVectors vertex_normals(const Mesh& mesh, const FaceVectors& normals,
                             VertexWeighting weighting) {
  mesh.check_owns(normals, "normals");
  const Connectivity& connectivity = mesh.connectivity();
  const VertexPoints& points = mesh.points();
  return mesh.field<Vertex>(tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    Point sum{};
    for (const Index halfedge : connectivity.fan(vertex)) {
      const Point side = points[connectivity.head(halfedge)] - points[vertex];
      const Point other =
          points[connectivity.tail(internal::previous_of(halfedge))] - points[vertex];
      double weight = 1;
      if (weighting == VertexWeighting::area) weight = norm(cross(side, other));
      if (weighting == VertexWeighting::angle) weight = angle_between(side, other);
      sum += weight * normals[internal::face_of(halfedge)].as<double>();
    }
    return normalized(sum).as<float>();
  }));
}

VertexScalars at_vertices(const Mesh& mesh, const FaceScalars& field) {
  mesh.check_owns(field, "field");
  return mesh.field<Vertex>(tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    const std::span<const Index> fan = mesh.connectivity().fan(vertex);
    double sum = 0;
    for (const Index halfedge : fan) sum += field[internal::face_of(halfedge)];
    return sum / static_cast<double>(fan.size());
  }));
}

FaceScalars at_faces(const Mesh& mesh, const VertexScalars& field) {
  mesh.check_owns(field, "field");
  return mesh.field<Face>(tabulate(mesh.face_count(), [&](std::size_t face) {
    const auto [a, b, c] = mesh.triangles()[face];
    return (field[a] + field[b] + field[c]) / 3;
  }));
}

std::pair<Point, Point> bounding_box(const Mesh& mesh) {
  if (const auto* tile = internal::tile_of(mesh)) return {tile->whole.low, tile->whole.high};
  Point low = mesh.points()[0];
  Point high = low;
  for (const Point& p : mesh.points()) {
    low = {std::min(low.x, p.x), std::min(low.y, p.y), std::min(low.z, p.z)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y), std::max(high.z, p.z)};
  }
  return {low, high};
}

double mean_edge_length(const Mesh& mesh) {
  if (internal::tile_of(mesh) != nullptr)
    return internal::of_whole("edge", [&] { return internal::lengths_of_whole(mesh).edge; });
  const Connectivity& connectivity = mesh.connectivity();
  const VertexPoints& points = mesh.points();
  const double sum = parallel_sum(connectivity.opposite.size(), [&](std::size_t index) {
    const auto halfedge = static_cast<Index>(index);
    // An inner edge is met twice.
    return (connectivity.opposite[halfedge] == no_index ? 1.0 : 0.5) *
           norm(points[connectivity.head(halfedge)] - points[connectivity.tail(halfedge)]);
  });
  return sum / static_cast<double>(mesh.edge_count());
}

double mean_centroid_distance(const Mesh& mesh) {
  const internal::Samples& samples = mesh.geometry().samples;
  return samples.spacing() * samples.unit;
}

}  // namespace facetflow
