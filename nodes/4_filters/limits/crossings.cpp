#include "facetflow/nodes/limits/crossings.h"

#include <algorithm>
#include <limits>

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

/// Whether a plane across the line between their centroids clearly parts two triangles, but for
/// corners that they share. That spares the exact test most neighbours, and above all those in one
/// plane, with which it is slowest.
bool are_parted(const TriangleCorners& first, const TriangleCorners& second, double slack) {
  const auto is_in = [](const TriangleCorners& triangle, const Point& p) {
    return p == triangle[0] || p == triangle[1] || p == triangle[2];
  };
  const std::array shared{is_in(second, first[0]), is_in(second, first[1]),
                          is_in(second, first[2])};
  const auto count = std::ranges::count(shared, true);
  if (count > 1) return true;
  const Point& pivot =
      first[static_cast<std::size_t>(std::ranges::max_element(shared) - shared.begin())];
  const Point across = (second[0] - first[0]) + (second[1] - first[1]) + (second[2] - first[2]);
  double top = -std::numeric_limits<double>::infinity();
  double bottom = -top;
  double size = 0;
  for (std::size_t k = 0; k < 3; ++k) {
    if (!shared[k]) top = std::max(top, dot(across, first[k] - pivot));
    if (count == 0 || second[k] != pivot) bottom = std::min(bottom, dot(across, second[k] - pivot));
    size += squared_norm(first[k] - pivot) + squared_norm(second[k] - pivot);
  }
  const double gap = count == 0 ? bottom - top : std::min(bottom, -top);
  return gap > 0 && gap * gap > squared_norm(across) * (8 * slack * slack + 1e-24 * size);
}

}  // namespace

Buffer<Index> all_faces(std::size_t count) {
  return tabulate(count, [](std::size_t face) { return static_cast<Index>(face); });
}

CrossingSearch::CrossingSearch(std::span<const Triangle> triangles, std::span<const Point> points,
                               double slack)
    : triangles_(triangles),
      points_(points),
      slack_(slack),
      origin_(points[points.size() / 2]),
      faces_(triangles.size()),
      branches_(2 * ((triangles.size() + block_size - 1) / block_size) - 1) {
  refit(all_faces(triangles.size()));
}

void CrossingSearch::refit(std::span<const Index> faces) {
  parallel_for(faces.size(), [&](std::size_t i) {
    const auto box_at = [&](std::size_t corner) {
      const Point point = points_[triangles_[faces[i]][corner]] - origin_;
      const Point slack{slack_, slack_, slack_};
      return Box{narrowed_point(point - slack), narrowed_point(point + slack)};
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

void CrossingSearch::collect(Branch branch, const Box& box, std::vector<Index>& found) const {
  if (!meet(branches_[branch.index()], box)) return;
  if (!branch.is_leaf()) {
    collect({branch.begin, branch.middle()}, box, found);
    collect({branch.middle(), branch.end}, box, found);
    return;
  }
  const std::size_t end = std::min(branch.end * block_size, faces_.size());
  for (std::size_t face = branch.begin * block_size; face < end; ++face) {
    if (meet(faces_[face], box)) found.push_back(static_cast<Index>(face));
  }
}

std::vector<FacePair> CrossingSearch::pairs_at(std::span<const Index> faces,
                                               const std::function<bool(FacePair)>& test) const {
  constexpr std::size_t grain = 8 * block_size;
  std::vector<std::vector<FacePair>> by_chunk(faces.size() / grain + 1);
  parallel_chunks(faces.size(), grain, [&](std::size_t begin, std::size_t end) {
    std::vector<Index> near;
    for (std::size_t i = begin; i < end; ++i) {
      const Index face = faces[i];
      // The faces of a block share one walk down the tree.
      if (i == begin || face / block_size != faces[i - 1] / block_size) {
        near.clear();
        collect(root(), branches_[2 * (face / block_size)], near);
        // A pair with both faces in the list is left to the first of them.
        std::erase_if(near, [&](Index other) {
          return other < face &&
                 (faces.size() == faces_.size() || std::ranges::binary_search(faces, other));
        });
      }
      std::erase(near, face);
      const TriangleCorners own = corners_of(triangles_[face], points_);
      for (const Index other : near) {
        if (meet(faces_[face], faces_[other]) &&
            !are_parted(own, corners_of(triangles_[other], points_), slack_) && test({face, other}))
          by_chunk[begin / grain].emplace_back(face, other);
      }
    }
  });
  return joined(by_chunk);
}

FaceSelection crossing_faces(const Mesh& mesh) {
  const Mesh written = as_written(mesh);
  const std::span<const Triangle> triangles = mesh.triangles();
  const std::span<const Point> points = written.points().values();
  const auto cuts = [&](FacePair pair) {
    return cut_each_other(corners_of(triangles[pair.first], points),
                          corners_of(triangles[pair.second], points));
  };
  Buffer<std::uint8_t> flags(triangles.size(), 0);
  for (const auto& [face, other] :
       CrossingSearch(triangles, points).pairs_at(all_faces(flags.size()), cuts))
    flags[face] = flags[other] = 1;
  return mesh.field<Face>(std::move(flags));
}

}  // namespace facetflow::internal
