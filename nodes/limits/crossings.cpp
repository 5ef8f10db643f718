#include "facetflow/nodes/limits/crossings.h"

#include <algorithm>

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// Rounding keeps the order of numbers, so boxes that meet still meet in single precision.
Float4 narrowed_point(const Point& point) {
  const auto narrow = [](double value) {
    return static_cast<float>(std::clamp(value, -1e38, 1e38));
  };
  return Float4{narrow(point.x), narrow(point.y), narrow(point.z), 0};
}

template <class Box>
Box united(const Box& a, const Box& b) {
  return {a.low < b.low ? a.low : b.low, a.high > b.high ? a.high : b.high};
}

template <class Box>
bool meet(const Box& a, const Box& b) {
  const auto apart = (a.low > b.high) | (b.low > a.high);
  return (apart[0] | apart[1] | apart[2]) == 0;
}

}  // namespace

CrossingSearch::CrossingSearch(std::span<const Triangle> triangles, std::span<const Point> points)
    : triangles_(triangles),
      points_(points),
      origin_(points[points.size() / 2]),
      faces_(triangles.size()),
      branches_(2 * ((triangles.size() + block_size - 1) / block_size) - 1) {
  refit(tabulate(triangles.size(), [](std::size_t face) { return static_cast<Index>(face); }));
}

void CrossingSearch::refit(std::span<const Index> faces) {
  parallel_for(faces.size(), [&](std::size_t i) {
    const auto box_at = [&](std::size_t corner) {
      const Float4 point = narrowed_point(points_[triangles_[faces[i]][corner]] - origin_);
      return Box{point, point};
    };
    faces_[faces[i]] = united(united(box_at(0), box_at(1)), box_at(2));
  });
  refit(root(), faces);
}

CrossingSearch::Box CrossingSearch::refit(Branch branch, std::span<const Index> faces) {
  Box& box = branches_[branch.index()];
  if (faces.empty()) return box;
  if (branch.is_leaf()) {
    const std::size_t end = std::min(branch.end * block_size, faces_.size());
    box = faces_[end - 1];
    for (std::size_t face = branch.begin * block_size; face < end; ++face)
      box = united(box, faces_[face]);
    return box;
  }
  const auto right = std::ranges::lower_bound(faces, branch.middle() * block_size);
  return box = united(refit({branch.begin, branch.middle()}, {faces.begin(), right}),
                      refit({branch.middle(), branch.end}, {right, faces.end()}));
}

std::vector<Index> CrossingSearch::faces_cutting(std::size_t face) const {
  std::vector<Index> found;
  search(root(), face, found);
  return found;
}

void CrossingSearch::search(Branch branch, std::size_t face, std::vector<Index>& found) const {
  if (!meet(branches_[branch.index()], faces_[face])) return;
  if (!branch.is_leaf()) {
    search({branch.begin, branch.middle()}, face, found);
    search({branch.middle(), branch.end}, face, found);
    return;
  }
  const std::size_t end = std::min(branch.end * block_size, faces_.size());
  for (std::size_t other = branch.begin * block_size; other < end; ++other) {
    if (meet(faces_[other], faces_[face]) && cut_each_other(corners_of(triangles_[face], points_),
                                                            corners_of(triangles_[other], points_)))
      found.push_back(static_cast<Index>(other));
  }
}

FaceSelection crossing_faces(const Mesh& mesh) {
  const Mesh written = as_written(mesh);
  const CrossingSearch search(mesh.triangles(), written.points().values());
  const auto is_cut = [&](std::size_t face) {
    return static_cast<std::uint8_t>(!search.faces_cutting(face).empty());
  };
  return mesh.field<Face>(tabulate(mesh.face_count(), is_cut, 256));
}

}  // namespace facetflow::internal
