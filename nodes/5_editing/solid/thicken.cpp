#include "facetflow/nodes/solid/thicken.h"

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/marks.h"
#include "facetflow/nodes/remesh/carry/draft.h"

namespace facetflow::internal {
namespace {

/// By vertex: the way to the back, for a thickness of 1. Normals are averaged over about that
/// thickness, or each bump that is narrower would make a tangle there.
Buffer<Point> ways_back(const Mesh& mesh, double thickness) {
  constexpr double most_rounds = 400;
  const Connectivity& connectivity = mesh.connectivity();
  const double edges = thickness / mean_edge_length(mesh);
  FaceVectors normals = face_normals(mesh);
  for (int round = 0; round < std::round(std::min(4 * edges * edges, most_rounds)); ++round) {
    const auto at_vertices = tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
      return mean_around(connectivity, vertex, [&](Index face) { return normals[face]; });
    });
    normals = mesh.field<Face>(tabulate(mesh.face_count(), [&](std::size_t face) {
      const auto [a, b, c] = mesh.triangles()[face];
      return normalized(at_vertices[a] + at_vertices[b] + at_vertices[c]);
    }));
  }
  const VertexVectors directions = vertex_normals(mesh, normals, VertexWeighting::angle);
  return tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    // At a crease it is further, so that the walls on both sides are as thick.
    const float cosine = mean_around(
        connectivity, vertex, [&](Index face) { return dot(normals[face], directions[vertex]); });
    return directions[vertex].as<double>() / -std::max(double{cosine}, 0.5);
  });
}

}  // namespace

Mesh thicken(const Mesh& mesh, std::span<const std::uint8_t> faces, double thickness,
             const Precision& precision, const Warn& warn) {
  const Connectivity& connectivity = mesh.connectivity();
  const Buffer<Point> ways = ways_back(mesh, thickness);
  // Each corner is a sample on the front, and the next is the one behind it.
  Draft draft{.stays = filled(mesh.face_count(), std::uint8_t{1}), .appends = true};
  draft.points = tabulate(2 * connectivity.opposite.size(), [&](std::size_t sample) {
    const Index vertex = connectivity.tail(static_cast<Index>(sample / 2));
    const Point& front = mesh.points()[vertex];
    return sample % 2 == 0 ? front : precision.rounded(front + thickness * ways[vertex]);
  });
  draft.blends = {draft.points.size(),
                  [](std::size_t sample, RowBuilder<double>& row) { row.append(sample / 2, 1); }};
  const auto add = [&](Index model, const Triangle& corners) {
    Triangle& vertices = draft.vertices.emplace_back();
    for (std::size_t k = 0; k < 3; ++k)
      vertices[k] =
          2 * connectivity.fan(connectivity.tail(corners[k] / 2)).front() + corners[k] % 2;
    draft.corners.push_back(corners);
    draft.models.push_back(model);
    draft.is_apart.push_back(true);
  };
  for (const Index face : marked_in(faces)) {
    add(face, {6 * face + 1, 6 * face + 5, 6 * face + 3});
    for (Index halfedge = 3 * face; halfedge < 3 * face + 3; ++halfedge) {
      if (connectivity.opposite[halfedge] != no_index) continue;
      const Index tail = 2 * halfedge;
      const Index head = 2 * next_of(halfedge);
      add(face, {head, tail, tail + 1});
      add(face, {head, tail + 1, head + 1});
    }
  }
  return assemble(mesh, std::move(draft), warn);
}

}  // namespace facetflow::internal
