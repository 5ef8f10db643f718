#include "facetflow/nodes/limits/folds.h"

#include <algorithm>
#include <numeric>
#include <ranges>
#include <utility>

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/distinct.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

Mesh placed(const Mesh& mesh, const auto& place_of) {
  return mesh.with_points(tabulate(mesh.vertex_count(), [&](std::size_t vertex) -> Point {
    return place_of(followed_by(mesh.connectivity(), vertex));
  }));
}

/// Looks for new folds in one version of a mesh after another. Few vertices move between them, so
/// after the first it looks again only at their faces, and at those that were at fault.
class FoldSearch {
 public:
  explicit FoldSearch(Mesh start) : start_(std::move(start)) {}

  /// Marks the corners of the faces at new folds. Empty if there are none.
  std::vector<bool> marks_in(const Mesh& mesh) {
    const Connectivity& connectivity = mesh.connectivity();
    const FaceVectors& before = start_.geometry().normals;
    const auto changed = refresh(mesh);
    const auto at_fault = [&](Index face) {
      return std::ranges::any_of(std::span(connectivity.opposite).subspan(3 * std::size_t{face}, 3),
                                 [&](Index opposite) {
                                   if (opposite == no_index) return false;
                                   const Index other = face_of(opposite);
                                   return is_new_fold(dot(before[face], before[other]),
                                                      dot(normals_[face], normals_[other]));
                                 });
    };
    suspects_ = select(changed, at_fault);
    std::vector<bool> marks(suspects_.empty() ? 0 : mesh.vertex_count());
    for (const Index face : suspects_) {
      for (const Index vertex : connectivity.triangles[face])
        marks[followed_by(connectivity, vertex)] = true;
    }
    return marks;
  }

 private:
  static std::vector<Index> select(const auto& indices, const auto& test) {
    std::vector<std::vector<Index>> by_chunk(indices.size() / default_grain + 1);
    parallel_for(indices.size(), [&](std::size_t i) {
      const Index index = indices[static_cast<Index>(i)];
      if (test(index)) by_chunk[i / default_grain].push_back(index);
    });
    return joined(by_chunk);
  }

  /// Brings the normals up to date, and returns the faces to look at.
  std::vector<Index> refresh(const Mesh& mesh) {
    const Connectivity& connectivity = mesh.connectivity();
    const VertexPoints last = std::exchange(points_, mesh.points());
    std::vector<Index> faces = suspects_;
    if (normals_.empty()) {
      normals_.assign(mesh.geometry().normals.begin(), mesh.geometry().normals.end());
      faces.resize(normals_.size());
      std::iota(faces.begin(), faces.end(), 0);
      return faces;
    }
    const double scale = 1 / mesh_unit(mesh);
    const auto vertices = std::views::iota(Index{0}, static_cast<Index>(last.size()));
    for (const Index vertex : select(vertices, [&](Index i) { return last[i] != points_[i]; })) {
      for (const Index halfedge : connectivity.fan(vertex)) {
        const auto [a, b, c] = connectivity.triangles[face_of(halfedge)];
        double double_area = 0;
        normals_[face_of(halfedge)] = unit_normal(scale * (points_[b] - points_[a]),
                                                  scale * (points_[c] - points_[a]), double_area)
                                          .as<float>();
        faces.push_back(face_of(halfedge));
        const Index across = connectivity.opposite[next_of(halfedge)];
        if (across != no_index) faces.push_back(face_of(across));
      }
    }
    sort_distinct(faces);
    return faces;
  }

  Mesh start_;
  VertexPoints points_;
  Buffer<Vector> normals_;
  std::vector<Index> suspects_;
};

}  // namespace

// It ends, since each round takes some vertex a quarter of the way back, and a fold between faces
// that are all the way back is not new.
Mesh held_back_from_folding(const Mesh& mesh, const Mesh& start) {
  FoldSearch search(as_written(start));
  std::vector<double> shares(mesh.vertex_count(), 1);
  for (;;) {
    Mesh result = placed(mesh, [&](Index vertex) {
      const Point& from = start.points()[vertex];
      const Point& to = mesh.points()[vertex];
      if (shares[vertex] == 1) return to;
      return shares[vertex] == 0 || from == to ? from : from + shares[vertex] * (to - from);
    });
    const std::vector<bool> marks = search.marks_in(result);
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
  FoldSearch search(start);
  for (int round = 0; round < 8; ++round) {
    const std::vector<bool> marks = search.marks_in(result);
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
