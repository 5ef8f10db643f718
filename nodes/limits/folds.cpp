#include "facetflow/nodes/limits/folds.h"

#include <algorithm>

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

Mesh placed(const Mesh& mesh, const auto& place_of) {
  return mesh.with_points(tabulate(mesh.vertex_count(), [&](std::size_t vertex) -> Point {
    return place_of(followed_by(mesh.connectivity(), vertex));
  }));
}

/// Marks the corners of the faces at new folds. Empty if there are none.
std::vector<bool> at_new_folds(const Mesh& mesh, const Mesh& start) {
  const Connectivity& connectivity = mesh.connectivity();
  const FaceVectors& now = mesh.geometry().normals;
  const FaceVectors& before = start.geometry().normals;
  const auto at_fault = tabulate(mesh.face_count(), [&](std::size_t face) -> std::uint8_t {
    for (const Index opposite : std::span(connectivity.opposite).subspan(3 * face, 3)) {
      if (opposite == no_index) continue;
      const Index other = face_of(opposite);
      if (is_new_fold(dot(before[face], before[other]), dot(now[face], now[other]))) return 1;
    }
    return 0;
  });
  std::vector<bool> marks;
  for (std::size_t face = 0; face < at_fault.size(); ++face) {
    if (at_fault[face] == 0) continue;
    marks.resize(mesh.vertex_count());
    for (const Index vertex : connectivity.triangles[face])
      marks[followed_by(connectivity, vertex)] = true;
  }
  return marks;
}

}  // namespace

// It ends, since each round takes some vertex a quarter of the way back, and a fold between faces
// that are all the way back is not new.
Mesh held_back_from_folding(const Mesh& mesh, const Mesh& start) {
  const Mesh origin = as_written(start);
  std::vector<double> shares(mesh.vertex_count(), 1);
  for (;;) {
    Mesh result = placed(mesh, [&](Index vertex) {
      const Point& from = start.points()[vertex];
      const Point& to = mesh.points()[vertex];
      if (shares[vertex] == 1) return to;
      return shares[vertex] == 0 || from == to ? from : from + shares[vertex] * (to - from);
    });
    const std::vector<bool> marks = at_new_folds(result, origin);
    bool changed = false;
    for (std::size_t vertex = 0; vertex < marks.size(); ++vertex) {
      if (!marks[vertex] || shares[vertex] == 0) continue;
      shares[vertex] -= 0.25;
      changed = true;
    }
    if (!changed) return result;
  }
}

Mesh without_new_folds(const Mesh& mesh, const Mesh& start) {
  const Connectivity& connectivity = mesh.connectivity();
  Mesh result = as_written(mesh);
  for (int round = 0; round < 8; ++round) {
    const std::vector<bool> marks = at_new_folds(result, start);
    if (marks.empty()) return result;
    const VertexPoints points = result.points();
    result = placed(result, [&](Index vertex) {
      if (!marks[vertex] || points[vertex] == start.points()[vertex]) return points[vertex];
      // Near neighbours pull the most, so that a sliver opens and long faces hardly move.
      Point pull{};
      double total = 0;
      double reach = 0;
      for_each_neighbor(connectivity, vertex, [&](Index other, Index) {
        const double length = norm(start.points()[other] - start.points()[vertex]);
        reach = std::max(reach, norm(mesh.points()[other] - start.points()[other]));
        if (length == 0) return;
        pull += (points[other] - points[vertex]) / std::sqrt(length);
        total += 1 / std::sqrt(length);
      });
      if (pull == Point{}) return points[vertex];
      // Where the filter has hardly moved anything, neither does this.
      return points[vertex] + std::min(0.3 / total, 0.5 * reach / norm(pull)) * pull;
    });
  }
  return held_back_from_folding(result, start);
}

}  // namespace facetflow::internal
